"""Postings that staff make by hand."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from accounts import ledger
from accounts.ledger import Due, Leg
from accounts.models import Account, Entry
from core import filestore
from core.errors import Refused
from core.formats import euros
from core.units import CENT, to_millionths
from members.models import Community, Member, User

MOST_EUR = Decimal(10_000_000)


def whole_cents_ueur(amount_eur: Decimal) -> int:
    """An amount of either sign that a person has typed."""
    if not amount_eur.is_finite() or amount_eur.copy_abs() > MOST_EUR or amount_eur % CENT:
        raise Refused(
            _("The amount must be in whole cents, and at most %(most)s.") % {"most": euros(MOST_EUR)}
        )
    return to_millionths(amount_eur)


def checked_reason(reason: str) -> str:
    if not 0 < len(reason := reason.strip()) <= Entry.MOST_TEXT:
        raise Refused(_("Give a reason of up to %(most)d characters.") % {"most": Entry.MOST_TEXT})
    return reason


@transaction.atomic
def post_manually(
    member: Member,
    amount_eur: Decimal,
    *,
    funds_of: Community | None,
    day: date,
    reason: str,
    user: User | None,
    key: str,
) -> tuple[Entry, bool]:
    """Credit the member, or charge a negative amount, against a community's own funds or else the bank.

    Returns the entry, and whether it is new: a key posts once. Money that came into the bank is a top-up,
    so call `membership.enrolments.advance` once this transaction has ended.
    """
    amount_ueur, reason = whole_cents_ueur(amount_eur), checked_reason(reason)
    if not amount_ueur:
        raise Refused(_("An amount of zero cannot be posted."))
    if not 2000 <= day.year < 2100:
        raise Refused(_("“%(text)s” is not between the years 2000 and 2099.") % {"text": day})
    if not key.strip():
        raise Refused(_("A posting needs a key, so that it is made only once."))
    community_id = funds_of.pk if funds_of else None
    counter = Leg(Account.Kind.FUNDS if funds_of else Account.Kind.BANK, None, community_id)
    kind = Entry.Kind.TOP_UP if amount_ueur > 0 and not funds_of else Entry.Kind.MANUAL
    cause = f"manual:{filestore.digest(key.encode())}"

    ledger.lock()
    if entry := Entry.objects.filter(cause=cause).first():
        same_amount = entry.postings.filter(account__member=member, amount_ueur=amount_ueur).exists()
        if not same_amount or (entry.community_id, entry.day, entry.text) != (community_id, day, reason):
            raise Refused(_("This key has been used for another posting."))
        return entry, False
    amounts = {Leg(Account.Kind.MEMBER, member.pk): amount_ueur, counter: -amount_ueur}
    ledger.post([Due(cause, kind, day, amounts, community_id, reason, user.pk if user else None)])
    return Entry.objects.get(cause=cause), True
