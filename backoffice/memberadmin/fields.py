"""Fields and groups of fields that several forms have."""

from datetime import date
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Model
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.site.forms import PartyFields, StaffForm
from backoffice.site.numbers import number_options
from core.days import vienna_today
from core.identifiers import clean_metering_point
from members.models import Community, Member
from membership.data import PointData
from membership.recording import Terms
from meteringpoints.models import MeteringPoint, Participation, TaxStatus
from tariffs.models import Tariff

RECORD, ASK = "record", "ask"
PERSON = ("name", "street", "postcode", "town", "email", "phone", "iban", "account_holder", "uid")
TERMS = ("community", "tariff", "factor", "static_share_percent", "notice_months")
PLANT = ("plant", "capacity_kw", "full_feed_in")


def day_field(label: StrOrPromise, **options: Any) -> forms.DateField:
    plausible = [MinValueValidator(date(2000, 1, 1)), MaxValueValidator(date(2099, 12, 31))]
    return forms.DateField(
        label=capfirst(label), validators=plausible, **{"initial": vienna_today, **options}
    )


def way_field() -> forms.ChoiceField:
    choices = [(RECORD, _("Record it: the grid operator has done it")), (ASK, _("Ask the grid operator"))]
    return forms.ChoiceField(label=_("At the grid operator"), choices=[("", "–"), *choices])


def tax_status_field(**options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=capfirst(_("tax status")), choices=TaxStatus.Status.choices, **options)


def tariffs_of(*, feeds_in: bool) -> Any:
    side = Tariff.Side.PRODUCER if feeds_in else Tariff.Side.CONSUMER
    return Tariff.objects.filter(side=side).order_by("name")


class FieldsForm(PartyFields, StaffForm):
    def take(self, model: type[Model], *names: str, of: Model | None = None, **changes: Any) -> None:
        """Add a model's fields with their validators, filled in from the row `of`."""
        for name in names:
            source: Any = model._meta.get_field(name)
            field = self.fields[name] = source.formfield(**number_options(source), **changes)
            if name in ("iban", "uid"):
                self.fields[name] = forms.CharField(label=field.label, max_length=100, required=False)
            else:
                field.validators += [each for each in source.validators if each not in field.validators]
            if of:
                self.initial[name] = getattr(of, name)

    def take_person(self) -> None:
        self.take(Member, "number", required=False, help_text=_("Leave it empty for the next free one."))
        self.fields["member_number"] = self.fields.pop("number")
        self.take(Member, *PERSON)

    def take_point(self) -> None:
        self.fields["number"] = forms.CharField(label=capfirst(_("metering point")), max_length=100)
        self.take(MeteringPoint, "direction", "site", *PLANT)
        self.fields["tax_status"] = tax_status_field(
            initial=TaxStatus.Status.PRIVATE.value, help_text=_("Only for a plant.")
        )

    def take_terms(self) -> None:
        self.take(Participation, "community", queryset=Community.objects.filter(is_active=True))
        self.take(Participation, *TERMS[1:])
        if len(few := self.scope.communities().filter(is_active=True)[:2]) == 1:
            self.initial["community"] = few[0]
        self.fields["way"] = way_field()
        self.fields["first_day"] = day_field(
            _("first day"), help_text=_("If you ask the grid operator, its answer sets the day.")
        )

    def clean_number(self) -> str:
        return clean_metering_point(self.cleaned_data["number"])


def person_in(data: dict[str, Any]) -> Member:
    return Member(number=data["member_number"], **{name: data[name] for name in PERSON})


def point_in(data: dict[str, Any]) -> PointData:
    told = {name: data[name] for name in ("number", "direction", "site", "tax_status", *PLANT)}
    return PointData(rid=data["community"].rid, **told)


def terms_in(data: dict[str, Any]) -> Terms:
    return Terms(**{name: data[name] for name in TERMS})
