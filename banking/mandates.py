"""Signing and ending SEPA mandates."""

import secrets
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from banking.amounts import transferable_ueur
from banking.models import BankSettings, Mandate
from core import history
from core.errors import Refused
from members.models import Member
from members.references import payment_reference
from membership import consents
from membership.models import Consent

_CONSENT = Consent.Kind.SEPA_MANDATE


def mandate_of(member: Member) -> Mandate | None:
    return Mandate.objects.in_force().filter(member=member).first()


@translation.override("de")
def mandate_text(settings: BankSettings) -> str:
    return _(
        "I authorise %(creditor)s (creditor ID %(id)s) to collect recurring payments from my account by SEPA "
        "direct debit, and instruct my bank to honour these debits. I can ask my bank for a refund within "
        "eight weeks of the day of a debit, on the terms agreed with my bank."
    ) % {
        "creditor": ", ".join(filter(None, [settings.creditor_name, settings.creditor_address])),
        "id": settings.creditor_id,
    }


@transaction.atomic
def sign_mandate(member: Member, top_up_eur: Decimal) -> Mandate:
    """For the member's present account. If a mandate is in force, only its amount changes."""
    member = Member.objects.select_for_update(no_key=True).get(pk=member.pk)
    top_up_ueur = transferable_ueur(top_up_eur)
    if mandate := mandate_of(member):
        mandate.top_up_ueur = top_up_ueur
        mandate.save(update_fields=["top_up_ueur"])
        return mandate
    settings = BankSettings.load()
    if not settings.offers_mandates:
        raise Refused(_("Direct debit is not offered at present."))
    if not member.iban:
        raise Refused(_("Enter your bank account first."))
    end_mandates(member.mandates.all(), Mandate.End.NEW_IBAN)
    mandate = Mandate.objects.create(
        member=member,
        reference=f"{payment_reference(member.number)}-{secrets.token_hex(4).upper()}",
        iban=member.iban,
        holder=member.account_holder or member.name[:70],
        address=f"{member.street}, {member.postcode} {member.town}",
        creditor_id=settings.creditor_id,
        text=mandate_text(settings),
        top_up_ueur=top_up_ueur,
    )
    member.consents.filter(kind=_CONSENT, revoked_at=None).update(revoked_at=mandate.signed_at)
    [wording] = consents.wordings([(_CONSENT, None)])
    signed = replace(wording, sentence=mandate.text)
    consents.record([signed], [signed.key], now=mandate.signed_at, member=member)
    return mandate


@transaction.atomic
def revoke_mandate(member: Member) -> None:
    end_mandates(member.mandates.all(), Mandate.End.REVOKED)
    consents.revoke(member, _CONSENT, now=timezone.now())


@transaction.atomic
def end_mandates(mandates: QuerySet[Mandate], end: Mandate.End) -> None:
    """Those that have ended already keep their day and cause."""
    running, now = mandates.filter(ended_at=None), timezone.now()
    Consent.objects.filter(member__in=running.values("member"), kind=_CONSENT, revoked_at=None).update(
        revoked_at=now
    )
    history.update(running, ended_at=now, end=end)


def end_on_new_iban(instance: Member, created: bool, **signal: Any) -> None:
    outdated = instance.mandates.filter(ended_at=None).exclude(iban=instance.iban)
    if not created and outdated.exists():
        end_mandates(outdated, Mandate.End.NEW_IBAN)
