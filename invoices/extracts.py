"""The movements of members' accounts, as a document shows them."""

from collections import defaultdict
from collections.abc import Collection

from django.db.models import Q, Sum
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from accounts.balances import Balance, balances
from accounts.models import Account, Entry, Posting
from core.days import Period
from core.units import rounded_eur
from invoices.content import AccountExtract, Movement


def account_extracts(member_ids: Collection[int], period: Period) -> dict[int, AccountExtract]:
    """Worked backwards from today's balance, so that older history costs nothing."""
    rows = (
        Posting.objects.filter(
            account__member__in=member_ids, account__kind=Account.Kind.MEMBER, day__gte=period.start
        )
        .values_list("account__member", "entry__kind", "entry__community__name")
        .annotate(within=Sum("amount_ueur", filter=Q(day__lt=period.end)), since=Sum("amount_ueur"))
        .order_by("entry__kind", "entry__community__name")
    )
    labels = {kind: capfirst(str(kind.label)) for kind in Entry.Kind}
    labels |= dict.fromkeys(Entry.OF_A_MONTH, _("Energy settlement"))
    moved: dict[int, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    since_start: dict[int, int] = defaultdict(int)
    for member_id, kind, community_name, within, since in rows:
        since_start[member_id] += since
        if within is not None:
            moved[member_id][f"{labels[kind]}, {community_name}" if community_name else labels[kind]] += (
                within
            )
    now = balances(member_ids)
    return {each: _extract(now[each], since_start[each], moved[each]) for each in member_ids}


def _extract(now: Balance, since_start_ueur: int, moved: dict[str, int]) -> AccountExtract:
    opening_ueur = now.balance_ueur - since_start_ueur
    opening, closing = rounded_eur(opening_ueur), rounded_eur(opening_ueur + sum(moved.values()))
    movements = [Movement(label, rounded_eur(amount)) for label, amount in moved.items()]
    # Months that are not closed yet hold fractions of a cent; the column must still add up.
    if rest := closing - opening - sum(movement.amount_eur for movement in movements):
        movements.append(Movement(_("Fractions of a cent"), rest))
    return AccountExtract(
        opening, tuple(movements), closing, rounded_eur(now.balance_ueur), rounded_eur(now.blocked_ueur)
    )
