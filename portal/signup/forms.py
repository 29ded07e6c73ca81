"""The forms of the steps, apart from the metering point's."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache, partial
from typing import Any

from django import forms
from django.contrib.auth import password_validation
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.days import Period
from core.formats import euros
from core.identifiers import clean_iban, clean_uid
from members.models import Community, User
from membership.checking import MOST_REMARKS, point_from
from membership.consents import ConsentNeeded, Kind
from membership.data import Package, PointData
from membership.setup import Offer
from membership.topups import top_up_choices
from meteringpoints.models import MeteringPoint
from portal.auth.forms import PASSWORD_HELP
from portal.inputs import DayField, IdentifierField, text_input
from tariffs.choice import tariffs_for
from tariffs.describing import describe
from tariffs.models import Tariff
from tariffs.pricing import PriceBook, Unpriced

_KINDS = {Package.REGIONAL.value: Community.Kind.EEG, Package.AUSTRIA.value: Community.Kind.BEG}
_PITCHES = {
    Package.REGIONAL: _("Power from your area, with lower grid fees and levies."),
    Package.AUSTRIA: _("Power from all over Austria, at the usual grid fees."),
}


def _text(label: Any, most: int, autocomplete: str, *, required: bool = True, **more: str) -> forms.CharField:
    widget = text_input(autocomplete, **more)
    return forms.CharField(label=label, max_length=most, required=required, widget=widget)


class PersonForm(forms.Form):
    first_name = _text(_("Your first name"), 99, "given-name")
    last_name = _text(_("Your last name"), 100, "family-name")
    born_on = DayField(
        label=_("Your date of birth"),
        help_text=_("Such as 24.03.1980 or 24031980."),
        widget=text_input("bday", inputmode="numeric"),
    )
    email = forms.EmailField(
        label=_("Your e-mail address for the log-in"),
        max_length=254,
        widget=forms.EmailInput({"autocomplete": "email"}),
    )
    phone = _text(_("Your phone number"), 40, "tel", required=False, type="tel")
    street = _text(_("Street and number for invoices"), 200, "address-line1")
    postcode = _text(_("Your postcode"), 10, "postal-code", inputmode="numeric")
    town = _text(_("Your town"), 100, "address-level2")
    company = _text(_("Name of the company or municipality"), 200, "organization", required=False)
    register_number = _text(_("Number in the register of companies or clubs"), 30, "off", required=False)
    uid = IdentifierField(clean_uid, label=_("VAT number (UID)"), required=False)

    def __init__(self, *args: Any, today: date, **options: Any) -> None:
        super().__init__(*args, **options)
        self._today = today

    def clean_born_on(self) -> date:
        born_on = self.cleaned_data["born_on"]
        if not date(1900, 1, 1) <= born_on < self._today:
            raise forms.ValidationError(_("This cannot be your date of birth. Please check the year."))
        return born_on


class PackageForm(forms.Form):
    packages = forms.MultipleChoiceField(
        label=_("Where would you like to share power?"),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Choose at least one of the offered packages.")},
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        offered, field = Offer().packages, self.fields["packages"]
        assert isinstance(field, forms.ChoiceField)
        label = "<span><strong>{}</strong><br>{}</span>"
        field.choices = [(each, format_html(label, each.label, _PITCHES[each])) for each in offered]
        field.initial = [each.value for each in offered[:1]]


class TariffForm(forms.Form):
    """A question for each point and package that has several tariffs. It may have none."""

    def __init__(
        self, *args: Any, points: Sequence[PointData], packages: Collection[str], today: date, **options: Any
    ) -> None:
        super().__init__(*args, **options)
        self._points, self._packages = points, packages
        self._only: dict[str, str] = {}
        label_of = cache(partial(_tariff_label, book=PriceBook(Period.inclusive(today, today)), today=today))
        for point in points:
            for package in packages:
                name, tariffs = (
                    f"{package}-{point.number}",
                    tariffs_for(point_from(point), _KINDS[package], today),
                )
                if len(tariffs) == 1:
                    self._only[name] = tariffs[0].code
                elif tariffs:
                    self.fields[name] = forms.ChoiceField(
                        label=f"{Package(package).label}, {MeteringPoint.Direction(point.direction).label}",
                        help_text=format_html('<span class="code">{}</span>', point.number),
                        choices=[(each.code, label_of(each)) for each in tariffs],
                        widget=forms.RadioSelect,
                    )

    def points(self) -> list[PointData]:
        """The points with their tariffs."""
        codes = self._only | self.cleaned_data
        return [
            replace(
                point, tariffs={p: code for p in self._packages if (code := codes.get(f"{p}-{point.number}"))}
            )
            for point in self._points
        ]


def _tariff_label(tariff: Tariff, book: PriceBook, today: date) -> str:
    try:
        sheet = book.sheet(tariff.pk, today)
    except Unpriced:
        return tariff.name
    if not (total := describe(sheet, today, book).total):
        return tariff.name
    notes = [gettext("At present %(price)s per kWh, counting fees and VAT.") % {"price": total.gross}]
    if total.exempt != total.gross:
        notes.append(gettext("%(price)s if your community is exempt from VAT.") % {"price": total.exempt})
    if sheet.base_fee_eur:
        notes.append(gettext("There is also a monthly base fee."))
    return format_html("<span><strong>{}</strong><br>{}</span>", tariff.name, " ".join(notes))


class BankForm(forms.Form):
    account_holder = _text(_("Name on the bank account"), 70, "name")
    iban = IdentifierField(
        clean_iban, label="IBAN", help_text=_("We pay credit and refunds to this account.")
    )
    top_up_eur = forms.TypedChoiceField(
        label=_("Your first top-up"),
        help_text=_(
            "It stays your money, and pays for your power. If you cannot take part, you get it all back."
        ),
        coerce=Decimal,
        widget=forms.RadioSelect,
    )
    remarks = forms.CharField(
        label=_("Anything else that we should know"),
        max_length=MOST_REMARKS,
        required=False,
        widget=forms.Textarea({"rows": 3}),
    )

    def __init__(self, *args: Any, point_count: int, **options: Any) -> None:
        super().__init__(*args, **options)
        amounts, field = top_up_choices(point_count), self.fields["top_up_eur"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(f"{amount:.2f}", euros(amount)) for amount in amounts]
        field.initial = f"{amounts[0]:.2f}"
        field.error_messages["invalid_choice"] = _("Choose one of the offered amounts for the first top-up.")


class ConsentForm(forms.Form):
    def __init__(self, *args: Any, needed: Sequence[ConsentNeeded], **options: Any) -> None:
        super().__init__(*args, **options)
        self._needed = needed
        for each in needed:
            self.fields[each.key] = forms.BooleanField(
                label=each.sentence,
                help_text=_about(each),
                required=each.required,
                error_messages={"required": _("Joining needs this consent.")},
            )

    def ticked(self) -> list[ConsentNeeded]:
        return [each for each in self._needed if self.cleaned_data[each.key]]


def _about(consent: ConsentNeeded) -> str:
    note, text = "" if consent.required else gettext("This one is up to you."), consent.text
    if consent.kind == Kind.SEPA_MANDATE:
        note += " " + gettext(
            "Each debit is as high as your first top-up. You can change that in the portal."
        )
    if text and (text.text or text.pdf_sha256):
        url = reverse("legal-text", args=[text.pk])
    elif consent.kind == Kind.TARIFF_SHEETS:
        url = reverse("tariffs")
    else:
        return note
    # In a new tab, so that the ticks stay.
    label = gettext("Read: %(title)s (new tab)") % {"title": consent.kind.label}
    return format_html('{} <a href="{}" target="_blank" rel="noopener">{}</a>', note, url, label)


class PasswordForm(forms.Form):
    password = forms.CharField(
        label=_("Choose a password for the portal"),
        help_text=PASSWORD_HELP,
        max_length=200,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def __init__(self, *args: Any, email: str, **options: Any) -> None:
        super().__init__(*args, **options)
        self._email = email

    def clean_password(self) -> str:
        password_validation.validate_password(self.cleaned_data["password"], User(email=self._email))
        return self.cleaned_data["password"]
