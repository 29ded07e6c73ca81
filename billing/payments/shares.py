"""What the communities and the IT provider have earned and not been paid yet."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet, Sum

from accounts.models import Account, Entry, Posting
from billing.models import BillingMonth
from billing.payable import whole_cents
from core.days import Period
from core.units import CENT, from_millionths, round_to, to_millionths
from members.models import VatStatus
from members.vat import vat_timelines
from tariffs.models import Rate
from tariffs.rates import Rates

Kind = Account.Kind
OpenMonths = dict[date, set[int]]  # the communities' ids by month
_MEMBERS_MONEY = (Kind.POOL, Kind.BLOCKED_TOTAL)


@dataclass(frozen=True)
class Share:
    """What one community's books owe to itself and to the provider, in whole cents and never negative."""

    own_ueur: int
    fees_ueur: int
    fees_vat_ueur: int

    @property
    def provider_ueur(self) -> int:
        return self.fees_ueur + self.fees_vat_ueur

    @property
    def total_ueur(self) -> int:
        return self.own_ueur + self.provider_ueur


@dataclass(frozen=True)
class Earnings:
    share: Share
    books_ueur: int  # all that stands to the two of them, with the open months; negative after a loss


def earnings() -> dict[int, Earnings]:
    """By community id. An open month's gain is not in the share yet, but its loss is."""
    open_months: OpenMonths = defaultdict(set)
    for month, community_id in BillingMonth.objects.filter(is_closed=False).values_list("month", "community"):
        open_months[month].add(community_id)
    books = _balances(~Q(kind__in=_MEMBERS_MONEY))
    own = _earned(~Q(kind__in=[*_MEMBERS_MONEY, Kind.SERVICE_FEES]), open_months)
    fees, pool = (_earned(Q(kind=kind), open_months) for kind in (Kind.SERVICE_FEES, Kind.POOL))
    fees_vat, tax_costs = _unpaid_vat_on_fees(open_months), _tax_costs(open_months)
    found = {}
    for pk in sorted(books):
        from_pool, vat = min(tax_costs[pk], pool[pk]), whole_cents(fees_vat[pk])
        share = Share(whole_cents(own[pk] + from_pool - vat), whole_cents(fees[pk]), vat)
        found[pk] = Earnings(share, books[pk] + from_pool)
    return found


def _accounts(which: Q) -> QuerySet[Account]:
    return Account.objects.filter(which, community__isnull=False)


def _balances(which: Q) -> Counter[int]:
    return Counter(dict(_accounts(which).values_list("community").annotate(Sum("balance_ueur"))))


def _earned(which: Q, open_months: OpenMonths) -> Counter[int]:
    amounts = _balances(which)
    for month, community_ids in open_months.items():
        postings = Posting.objects.filter(
            account__in=_accounts(which).filter(community__in=community_ids),
            day__range=(month, Period.month_of(month).last_day),
            entry__kind__in=Entry.OF_A_MONTH,
        )
        for community_id, amount in postings.values_list("account__community").annotate(Sum("amount_ueur")):
            amounts[community_id] -= max(amount, 0)
    return amounts


def _invoiced(kind: str, status: str, open_months: OpenMonths) -> Iterator[tuple[int, date, int]]:
    """Community, day and amount, for the days of closed months on which it had that VAT status."""
    statuses = vat_timelines()
    postings = Posting.objects.filter(account__in=_accounts(Q(kind=kind)), entry__kind__in=Entry.OF_A_MONTH)
    for pk, day, amount in postings.values_list("account__community", "day").annotate(Sum("amount_ueur")):
        if pk not in open_months.get(day.replace(day=1), ()) and statuses[pk].on(day) == status:
            yield pk, day, amount


def _unpaid_vat_on_fees(open_months: OpenMonths) -> Counter[int]:
    """The provider adds VAT to its fee for every community. An exempt one has it in the fee's price."""
    rates = Rates()
    by_month: dict[tuple[int, int, int], Decimal] = defaultdict(Decimal)
    for pk, day, amount in _invoiced(Kind.SERVICE_FEES, VatStatus.Status.LIABLE, open_months):
        percent = rates.on(Rate.Kind.VAT_PERCENT, day)
        by_month[pk, day.year, day.month] += from_millionths(amount) * percent / 100
    payouts = Posting.objects.filter(
        account__in=_accounts(Q(kind=Kind.VAT)), entry__kind__in=[Entry.Kind.PAYOUT, Entry.Kind.PAYOUT_BACK]
    )
    unpaid = Counter(dict(payouts.values_list("account__community").annotate(Sum("amount_ueur"))))
    for (pk, _year, _month), vat_eur in by_month.items():
        unpaid[pk] += to_millionths(round_to(vat_eur, CENT))
    return unpaid


def _tax_costs(open_months: OpenMonths) -> Counter[int]:
    """What an exempt community cannot deduct. Its pool bears that, and keeps it out of the surplus."""
    costs: Counter[int] = Counter()
    for kind in (Kind.REVERSE_CHARGE_INPUT, Kind.FLAT_RATE):
        for pk, _day, amount in _invoiced(kind, VatStatus.Status.EXEMPT, open_months):
            costs[pk] -= amount
    return costs
