"""The purposes for which staff post to a member's account, and the limit of each."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models, transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts import ledger
from accounts.manual import post_manually, whole_cents_ueur
from accounts.models import Entry
from banking.models import PayoutRequest
from banking.statements.handposted import refuse_if_booked
from billing.payable import payable
from core import formats, history
from core.errors import Refused
from core.units import rounded_eur
from members.models import Community, Member, User
from membership.enrolments import advance


class Purpose(models.TextChoices):
    TOP_UP = "top_up", _("Top-up: money has arrived in the bank account")
    PAYOUT = "payout", _("Payout: credit has been transferred to the member")
    REVERSAL = "reversal", _("Reversal: a top-up was wrong or has come back")
    CHARGE = "charge", _("Charge by a community, such as postage")
    CREDIT = "credit", _("Credit from a community")
    WRITE_OFF = "write_off", _("Write-off: a community waives a debt")


THROUGH_THE_BANK = (Purpose.TOP_UP, Purpose.PAYOUT, Purpose.REVERSAL)
_CREDITS = (Purpose.TOP_UP, Purpose.CREDIT, Purpose.WRITE_OFF)


def post_by_hand(member: Member, purpose: str, *, today: date, **posting: Any) -> None:
    """Post, and move on what has waited for a top-up. Call it outside a transaction."""
    post_within_limits(member, purpose, today=today, **posting)
    if purpose == Purpose.TOP_UP:
        advance(member, today)


def post_within_limits(
    member: Member,
    purpose: str,
    amount_eur: Decimal,
    *,
    community: Community | None,
    day: date,
    reason: str,
    key: str,
    today: date,
    user: User | None = None,
    is_another_payment: bool = False,
) -> Entry:
    """The amount is positive, and a key posts once."""
    if (amount_ueur := whole_cents_ueur(amount_eur)) <= 0:
        raise Refused(str(_("The amount must be in whole cents and above zero.")))
    if day > today:
        raise Refused(str(_("A posting cannot be dated ahead.")))
    if purpose in THROUGH_THE_BANK:
        community = None
    elif not community:
        raise Refused(str(_("Choose the community whose money this is.")))
    with transaction.atomic():
        ledger.lock()
        before = payable([member.pk], today)[member.pk]
        signed_eur = amount_eur if purpose in _CREDITS else -amount_eur
        entry, is_new = post_manually(
            member, signed_eur, funds_of=community, day=day, reason=reason, user=user, key=key
        )
        # Checked afterwards, so that a repeated call is not measured against its own posting.
        if is_new and purpose in THROUGH_THE_BANK and not is_another_payment:
            refuse_if_booked(member, whole_cents_ueur(signed_eur), day)
        if is_new and purpose == Purpose.WRITE_OFF:
            debt_eur = max(-rounded_eur(before.balance_ueur), Decimal(0))
            if amount_eur > debt_eur:
                raise Refused(_("The member owes %(amount)s.") % {"amount": formats.euros(debt_eur)})
        if is_new and purpose == Purpose.PAYOUT:
            if amount_ueur > before.amount_ueur:
                most = formats.ueur(before.amount_ueur)
                raise Refused(_("At most %(amount)s can be paid out at present.") % {"amount": most})
            _close_request(member, amount_ueur)
    return entry


def _close_request(member: Member, paid_ueur: int) -> None:
    met = Q(amount_ueur=None) | Q(amount_ueur__lte=paid_ueur)
    asked = member.payout_requests.filter(met, state=PayoutRequest.State.OPEN)
    history.update(asked, state=PayoutRequest.State.PAID, closed_at=timezone.now())
