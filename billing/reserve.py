"""Releases the tax reserve that a year has blocked."""

from datetime import date

from django.db.models import Sum

from accounts import ledger
from accounts.models import Account, Entry, Posting
from billing.models import ClosedYear


def keep_released(community_id: int, year: int) -> None:
    """If the year is closed, bring what it blocks to zero, also after a late correction."""
    if not ClosedYear.objects.filter(community=community_id, year=year).exists():
        return
    blocked = (
        Posting.objects.filter(entry__community=community_id, entry__day__year=year)
        .filter(account__kind__in=[Account.Kind.BLOCKED, Account.Kind.BLOCKED_TOTAL])
        .exclude(entry__kind=Entry.Kind.UNBLOCKING)
        .values_list("account__kind", "account__member", "account__community")
        .annotate(Sum("amount_ueur"))
    )
    amounts = {ledger.Leg(kind, member, community): -amount for kind, member, community, amount in blocked}
    cause = f"unblocking:{community_id}:{year}"
    ledger.post([ledger.Due(cause, Entry.Kind.UNBLOCKING, date(year, 12, 31), amounts, community_id)])
