"""Forms about a member as a whole."""

from datetime import date
from decimal import Decimal
from secrets import token_urlsafe

from django import forms
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from accounts.balances import balances
from accounts.models import Entry
from backoffice.memberadmin.fields import PERSON, FieldsForm, day_field
from backoffice.site.forms import StaffForm
from backoffice.site.numbers import NumberField
from billing.byhand import THROUGH_THE_BANK, Purpose
from billing.notice import earliest_last_day
from billing.payable import payable
from core import formats
from core.days import vienna_today
from core.units import CENT, rounded_eur
from members.models import Community, Member
from staff.scope import Scope
from staff.sharing import running_spans


def amount_field(minimum: Decimal | int = CENT) -> NumberField:
    return NumberField(label=_("Amount in euros"), min_value=minimum, max_digits=10, decimal_places=2)


class NewMemberForm(FieldsForm):
    def prepare(self) -> None:
        self.take_person()
        self.take_point()
        self.take_terms()


class NewPointForm(FieldsForm):
    def prepare(self) -> None:
        self.take_point()
        self.take_terms()
        self.initial["site"] = f"{self.subject.street}, {self.subject.postcode} {self.subject.town}"


class DetailsForm(FieldsForm):
    def prepare(self) -> None:
        parts = ("register_number", "company", "first_name", "last_name", "born_on", "by_post")
        self.take(Member, *PERSON, *parts, of=self.subject)
        self.fields["iban"].help_text = _("The member is told of a new IBAN, and it ends their SEPA mandate.")


class PostingForm(StaffForm):
    purpose = forms.ChoiceField(label=_("What to post"))
    amount_eur = amount_field()
    community = forms.ModelChoiceField(
        Community.objects.none(),
        label=capfirst(_("community")),
        required=False,
        help_text=_("Not needed for money that goes through the bank."),
    )
    day = day_field(_("day"))
    reason = forms.CharField(
        label=capfirst(_("reason")), max_length=Entry.MOST_TEXT, help_text=_("The member will read this.")
    )
    is_another_payment = forms.BooleanField(
        label=_("It is another payment than the one of the same amount in a statement"), required=False
    )
    key = forms.CharField(widget=forms.HiddenInput, max_length=64, initial=token_urlsafe)

    def prepare(self) -> None:
        if not (self.is_bound and self.data.get("purpose") in THROUGH_THE_BANK):
            del self.fields["is_another_payment"]  # Nobody needs it before a first try has been refused.
        offered = [each for each in Purpose if self.scope.is_operator or each not in THROUGH_THE_BANK]
        self.fields["purpose"].choices = [("", "–"), *((each.value, each.label) for each in offered)]  # type: ignore[attr-defined]
        self.fields["community"].queryset = Scope.of_member(self.subject).communities()  # type: ignore[attr-defined]
        money = payable([self.subject.pk], vienna_today())[self.subject.pk]
        self.fields["amount_eur"].help_text = _("Balance: %(balance)s. Can be paid out: %(payable)s.") % {
            "balance": formats.ueur(money.balance_ueur),
            "payable": formats.ueur(money.amount_ueur),
        }


class RefundForm(StaffForm):
    amount_eur = amount_field(0)
    day = day_field(_("Day of the transfer"))

    def prepare(self) -> None:
        member = self.subject
        self.initial["amount_eur"] = max(rounded_eur(balances([member.pk])[member.pk].balance_ueur), 0)
        holder, iban = member.account_holder or member.name, formats.in_fours(member.iban)
        self.fields["amount_eur"].help_text = format_html("{}, IBAN {}", holder, iban or "–")


class LeavingForm(StaffForm):
    """A last day for each point, filled in with the earliest."""

    def prepare(self) -> None:
        today = vienna_today()
        self.spans = running_spans(self.scope, self.subject, today)
        self.earliest = {f"last_day_{each.pk}": earliest_last_day(each, today=today) for each in self.spans}
        for span, (name, notice) in zip(self.spans, self.earliest.items(), strict=True):
            self.fields[name] = day_field(
                f"{span.point}, {span.community}",
                initial=notice.last_day,
                help_text=format_html("{}", notice.reason),
            )
        if self.spans:
            self.fields["waived"] = waiver_field()

    def clean(self) -> dict[str, object]:
        days = [self.cleaned_data.get(name) for name in self.earliest]
        for day, (name, notice) in zip(days, self.earliest.items(), strict=True):
            check_waiver(self, name, day, notice.last_day)
        return {"last_days": list(zip(self.spans, days, strict=True))}


def waiver_field() -> forms.BooleanField:
    return forms.BooleanField(label=_("Allow an earlier day than the notice period does"), required=False)


def check_waiver(form: forms.Form, name: str, day: date | None, earliest: date) -> None:
    if day and day < earliest and not form.cleaned_data.get("waived"):
        cause = _("The earliest day is %(day)s. To allow an earlier one, tick the box below.")
        form.add_error(name, cause % {"day": formats.day(earliest)})
