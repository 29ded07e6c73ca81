"""What the communities and the IT provider have earned and not been paid yet."""

from collections import Counter
from datetime import date

from django.db.models import Q, Sum

from accounts.models import Account, Entry, Posting
from billing.models import BillingMonth
from billing.payable import whole_cents
from core.days import Period

Kind = Account.Kind
_NOT_THE_COMMUNITYS = (Kind.POOL, Kind.SERVICE_FEES, Kind.BLOCKED_TOTAL)


def community_shares() -> dict[int, int]:
    return _earned(Q(community__isnull=False) & ~Q(kind__in=_NOT_THE_COMMUNITYS))


def provider_shares() -> dict[int, int]:
    return _earned(Q(community__isnull=False, kind=Kind.SERVICE_FEES))


def _earned(which: Q) -> dict[int, int]:
    """By community, where above zero. An open month's gain does not count yet, but its loss does."""
    accounts = Account.objects.filter(which)
    amounts = Counter(dict(accounts.values_list("community").annotate(Sum("balance_ueur"))))
    open_months: dict[date, list[int]] = {}
    for month, community_id in BillingMonth.objects.filter(is_closed=False).values_list("month", "community"):
        open_months.setdefault(month, []).append(community_id)
    for month, community_ids in open_months.items():
        postings = Posting.objects.filter(
            account__in=accounts.filter(community__in=community_ids),
            day__range=(month, Period.month_of(month).last_day),
            entry__kind__in=Entry.OF_A_MONTH,
        )
        for community_id, amount in postings.values_list("account__community").annotate(Sum("amount_ueur")):
            amounts[community_id] -= max(amount, 0)
    return {pk: whole_cents(amount) for pk, amount in sorted(amounts.items()) if whole_cents(amount)}
