"""Bank account, SEPA mandate and payout."""

from dataclasses import asdict
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from banking import mandates, payouts
from banking.bankaccounts import change_bank_account
from banking.models import BankSettings
from billing.payable import payable
from core import formats
from core.days import vienna_today
from core.identifiers import clean_iban
from core.units import CENT, from_millionths, rounded_eur
from members.models import Member
from membership import consents
from membership.models import Consent
from membership.setup import operator_settings
from portal.inputs import CommaField, IdentifierField
from portal.selfservice.changes import (
    PasswordAgainForm,
    carried_out,
    done,
    limit_password_tries,
    posted,
    self_service,
)

_EUROS: dict[str, Any] = {"min_value": CENT, "max_digits": 9, "decimal_places": 2}


class BankAccountForm(PasswordAgainForm):
    holder = forms.CharField(
        label=gettext_lazy("account holder"),
        max_length=70,
        help_text=gettext_lazy("Exactly as your bank has it: it compares the name with the IBAN."),
    )
    iban = IdentifierField(clean_iban, label=gettext_lazy("IBAN"))

    def clean_holder(self) -> str:
        return " ".join(self.cleaned_data["holder"].split())


class MandateForm(forms.Form):
    amount = CommaField(
        **_EUROS,
        label=gettext_lazy("Amount of each top-up in euros"),
        help_text=gettext_lazy("Collected when your credit runs low. We announce each debit beforehand."),
    )
    agreed = forms.BooleanField(label=gettext_lazy("I give this SEPA mandate."))


class PayoutForm(forms.Form):
    amount = CommaField(
        **_EUROS,
        label=gettext_lazy("Amount to pay out in euros"),
        required=False,
        help_text=gettext_lazy("Leave it empty to get all that can be paid."),
    )


@self_service
@limit_password_tries
def bank_account(request: HttpRequest, member: Member) -> HttpResponse:
    initial = {"holder": member.account_holder or member.name, "iban": formats.in_fours(member.iban)}
    form = BankAccountForm(request, initial=initial)
    if carried_out(
        form, lambda data: change_bank_account(member, data["iban"], data["holder"], now=timezone.now())
    ):
        return done(request, _("Your bank details are saved."))
    context = {"member": member, "form": form, "mandate": mandates.mandate_of(member)}
    return render(request, "selfservice/bank_account.html", context)


@self_service
def mandate(request: HttpRequest, member: Member) -> HttpResponse:
    signed, settings = mandates.mandate_of(member), BankSettings.load()
    amount_eur = from_millionths(signed.top_up_ueur) if signed else operator_settings().first_top_up_eur
    form = MandateForm(posted(request), initial={"amount": formats.number(amount_eur, 2)})
    if signed:
        del form.fields["agreed"]
    if carried_out(form, lambda data: mandates.sign_mandate(member, data["amount"])):
        return done(request, _("Your SEPA mandate is saved."), "portal-mandate")
    context = {
        "member": member,
        "form": form,
        "mandate": signed,
        "has_consent": consents.standing(member, Consent.Kind.SEPA_MANDATE),
        "settings": settings,
        "text": signed.text if signed else mandates.mandate_text(settings),
    }
    return render(request, "selfservice/mandate.html", context)


@self_service
@require_POST
def revoke_mandate(request: HttpRequest, member: Member) -> HttpResponse:
    mandates.revoke_mandate(member)
    return done(request, _("Your SEPA mandate is revoked."))


@self_service
def payout(request: HttpRequest, member: Member) -> HttpResponse:
    money = payable([member.pk], vienna_today())[member.pk]
    form = PayoutForm(posted(request))
    if carried_out(
        form, lambda data: payouts.request_payout(member, data["amount"], payable_ueur=money.amount_ueur)
    ):
        return done(request, _("We have your request for a payout."), "portal-payout")
    asked = payouts.open_request(member)
    amounts = asdict(money) | {"payable_ueur": money.amount_ueur, "asked_ueur": asked and asked.amount_ueur}
    euros = {name.removesuffix("_ueur"): rounded_eur(amount or 0) for name, amount in amounts.items()}
    context = {"member": member, "form": form, "asked": asked, "eur": euros}
    return render(request, "selfservice/payout.html", context)


@self_service
@require_POST
def withdraw_payout(request: HttpRequest, member: Member) -> HttpResponse:
    payouts.withdraw_request(member)
    return done(request, _("Your request is withdrawn."), "portal-payout")
