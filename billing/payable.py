"""How much of a member's credit may leave the account."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Exists, F, Min, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import TruncMonth
from django.utils.translation import gettext as _

from accounts.balances import balances
from accounts.models import Account, Entry, Posting
from banking.models import BatchItem
from billing.amounts import BLOCKED, book_day
from billing.models import BillingMonth, Closing, DayCharge, StoredTerms
from core.units import CENT_UEUR
from meteringpoints.models import Participation

Members = Iterable[int] | QuerySet
PointMonth = tuple[int, int, date, int]  # member, community, month, point

_RECLAIM_PERIOD = timedelta(weeks=8)


def whole_cents(amount_ueur: int) -> int:
    """Rounded down, and never negative."""
    return max(amount_ueur - amount_ueur % CENT_UEUR, 0)


@dataclass
class Payable:
    balance_ueur: int = 0
    blocked_ueur: int = 0
    uninvoiced_credit_ueur: int = 0  # part of the balance, but on no document yet
    unposted_cost_ueur: int = 0  # not yet taken from the balance, with the reserve that it will block
    reclaimable_ueur: int = 0  # direct debits that the member's bank would still refund without a reason

    @property
    def amount_ueur(self) -> int:
        unsettled = self.uninvoiced_credit_ueur + self.unposted_cost_ueur
        return whole_cents(self.balance_ueur - self.blocked_ueur - unsettled - self.reclaimable_ueur)

    @property
    def why_nothing(self) -> str:
        if not whole_cents(self.balance_ueur):
            return _("The account has no credit.")
        if not whole_cents(self.balance_ueur - self.blocked_ueur):
            return _("The credit is blocked as a tax reserve until the year is closed.")
        if self.reclaimable_ueur:
            return _("The credit comes from debits that can still be reclaimed.")
        return _("The credit belongs to days that are not invoiced yet.")


def payable(members: Members, today: date) -> defaultdict[int, Payable]:
    """By member id, from the settled days up to `today`. Hold `ledger.lock()` to act on the result.

    Each point's month counts with the least of what is invoiced, what is posted and what its days now come
    to. So a plant's credit waits for its document and never offsets another point's costs.
    """
    members = members if isinstance(members, QuerySet) else list(members)
    found: defaultdict[int, Payable] = defaultdict(Payable)
    for member_id, balance in balances(members).items():
        found[member_id] = Payable(*balance)
    debits = reclaimable_debits(today).filter(member__in=members)
    for member_id, amount in debits.values_list("member", "amount_ueur"):
        found[member_id].reclaimable_ueur += amount
    since = BillingMonth.objects.filter(is_closed=False).aggregate(first=Min("month"))["first"]
    if since is None:
        return found

    charges = _in_open_months(DayCharge.objects.filter(member__in=members, day__range=(since, today)))
    due: Counter[PointMonth] = Counter()
    for row in charges.values_list("member", "community", "month", "point").annotate(Sum("amount_ueur")):
        due[row[:4]] = row[4]
    posted, invoiced = _posted_and_invoiced(members, since)
    for key in due.keys() | posted.keys():
        credit = max(posted[key] - invoiced[key], 0)
        found[key[0]].uninvoiced_credit_ueur += credit
        found[key[0]].unposted_cost_ueur += max(posted[key] - credit - due[key], 0)
    for member_id, reserve in _reserve_to_block(charges).items():
        found[member_id].unposted_cost_ueur += reserve
    return found


def reclaimable_debits(today: date) -> QuerySet[BatchItem]:
    since = today - _RECLAIM_PERIOD
    collected = BatchItem.objects.filter(purpose=BatchItem.Purpose.TOP_UP, state=BatchItem.State.SETTLED)
    return collected.filter(Q(batch__due_on__gte=since) | Q(booked_by__day__gte=since))


def awaiting_invoice(members: Members, today: date) -> set[int]:
    """Those with a month that is not invoiced yet."""
    charges = DayCharge.objects.filter(member__in=members)
    due = set(charges.values_list("member", "community", TruncMonth("day")).distinct())
    # The last month counts even before its values arrive, unless it lies before the books began.
    first_months = dict(BillingMonth.objects.values_list("community").annotate(Min("month")))
    ended = Participation.objects.filter(member__in=members, last_day__lt=today)
    for member_id, community_id, last_day in ended.values_list("member", "community", "last_day"):
        if last_day and last_day >= first_months.get(community_id, date.max):
            due.add((member_id, community_id, last_day.replace(day=1)))
    invoiced = Closing.objects.filter(member__in=members).values_list("member", "community", "month")
    return {row[0] for row in due - set(invoiced)}


def _in_open_months(rows: QuerySet) -> QuerySet:
    is_open = BillingMonth.objects.filter(
        community=OuterRef("community"), month=OuterRef("month"), is_closed=False
    )
    return rows.annotate(month=TruncMonth("day")).filter(Exists(is_open))


def _closing() -> QuerySet[Closing]:
    return Closing.objects.filter(
        community=OuterRef("community"), month=OuterRef("month"), member=OuterRef("member")
    )


def _posted_and_invoiced(members: Members, since: date) -> tuple[Counter[PointMonth], Counter[PointMonth]]:
    postings = Posting.objects.filter(
        account__member__in=members,
        account__kind=Account.Kind.MEMBER,
        entry__kind__in=[Entry.Kind.ENERGY, Entry.Kind.MONTHLY],
        day__gte=since,
    ).annotate(member=F("account__member"), community=F("entry__community"))
    before_closing = Q(entry__lte=Subquery(_closing().values("last_entry_id")))
    posted: Counter[PointMonth] = Counter()
    invoiced: Counter[PointMonth] = Counter()
    for row in (
        _in_open_months(postings)
        .values_list("member", "community", "month", "point")
        .annotate(posted=Sum("amount_ueur"), invoiced=Sum("amount_ueur", filter=before_closing, default=0))
    ):
        posted[row[:4]], invoiced[row[:4]] = row[4:]
    return posted, invoiced


def _reserve_to_block(charges: QuerySet) -> Counter[int]:
    unposted = charges.exclude(state=DayCharge.State.POSTED).exclude(terms=None)
    rows = list(
        unposted.filter(~Q(state=DayCharge.State.MONTHLY) | ~Exists(_closing()))
        .values_list("member", "terms", "month")
        .annotate(Sum("shared_ukwh"), Sum("gifted_ukwh"))
    )
    stored = StoredTerms.objects.in_bulk({row[1] for row in rows})
    reserve: Counter[int] = Counter()
    for member_id, terms_id, month, shared_ukwh, gifted_ukwh in rows:
        reserve[member_id] += book_day(stored[terms_id].terms, month, shared_ukwh, gifted_ukwh)[BLOCKED]
    return reserve
