"""Daily settlement: allocate, price and post each community day that is marked as changed."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import Q, QuerySet

from accounts import ledger
from accounts.models import Entry
from allocation.days import AllocatedDay, DayRules, Share, allocate_days
from allocation.gifts import Window, held_with
from allocation.models import DayShare
from billing.amounts import MEMBER, Legs, book_day
from billing.daypricing import Pricer
from billing.models import BillingMonth, DayCharge
from billing.monthly import keep_monthly_posted
from billing.reserve import keep_released
from core.bulk import insert_rows
from core.days import ALWAYS, Period
from core.progress import Progress, no_progress
from core.units import to_millionths
from members.models import Community
from meteringpoints.models import CommunityDay, Participation
from tariffs.charges import Terms
from tariffs.models import Rate

# A small club settles a month in one transaction, a large one a few days, so memory stays bounded.
POINT_DAYS_AT_ONCE = 20_000

_CHARGE_FIELDS = (
    "terms", "community", "day", "point", "member", "state", "measured_ukwh", "shared_ukwh", "gifted_ukwh",
    "amount_ueur",
)  # fmt: skip
_STATE_OF = {
    DayShare.Status.MISSING: DayCharge.State.MISSING,
    DayShare.Status.PREVIEW: DayCharge.State.PREVIEW,
    DayShare.Status.WAITING: DayCharge.State.WAITING,
}


def unsettled_days(today: date) -> QuerySet[CommunityDay]:
    return CommunityDay.objects.filter(Q(changed=True) | Q(recheck_on__lte=today))


def batches(
    *, today: date, community: Community | None = None, period: Period = ALWAYS
) -> list[tuple[int, list[date]]]:
    """The work that waits, as community ids with days of one month. Batches can run side by side."""
    waiting = unsettled_days(today).filter(day__gte=period.start, day__lt=period.end)
    if community:
        waiting = waiting.filter(community=community)
    by_month: dict[tuple[int, Period], list[date]] = defaultdict(list)
    for community_id, day in waiting.order_by("community_id", "day").values_list("community", "day"):
        by_month[community_id, Period.month_of(day)].append(day)
    work = []
    for (community_id, month), days in by_month.items():
        points = Participation.objects.overlapping(month).filter(community=community_id).count()
        size = max(POINT_DAYS_AT_ONCE // max(points, 1), 1)
        work += [(community_id, days[start : start + size]) for start in range(0, len(days), size)]
    return work


def settle(
    *,
    today: date,
    community: Community | None = None,
    period: Period = ALWAYS,
    progress: Progress = no_progress,
) -> int:
    """Settle all that is new or has changed. Returns the number of community days."""
    work = batches(today=today, community=community, period=period)
    settled, in_all = 0, sum(len(days) for _community_id, days in work)
    for community_id, days in work:
        settled += settle_days(community_id, days, today=today)
        progress(settled, in_all)
    return settled


@transaction.atomic
def settle_days(community_id: int, days: Sequence[date], *, today: date) -> int:
    """Settle those of one month's days that still need it. Everything is read after their locks are held."""
    locked = unsettled_days(today).filter(community=community_id, day__in=days).select_for_update()
    rows = list(locked.order_by("day"))
    if not rows:
        return 0
    days = [row.day for row in rows]
    period = Period.inclusive(days[0], days[-1])
    community = Community.objects.get(pk=community_id)
    pricer = Pricer(community, period)
    participations = list(community.participations.overlapping(period).select_related("point"))
    allocated = allocate_days(
        community, days, participations, today=today, rules_on=lambda day: _day_rules(pricer, day)
    )

    charges: list[tuple[Terms | None, tuple]] = []
    dues = []
    for day in days:
        legs = Legs(community_id)
        charges += _charges(allocated[day], day, pricer, legs)
        dues.append(ledger.Due(f"energy:{community_id}:{day}", Entry.Kind.ENERGY, day, legs, community_id))

    ledger.lock()
    terms_ids = pricer.store_terms()
    DayCharge.objects.filter(community=community, day__in=days).delete()
    insert_rows(DayCharge, _CHARGE_FIELDS, ((terms_ids.get(id(terms)), *rest) for terms, rest in charges))
    ledger.post(dues)
    keep_monthly_posted(community_id, Period.month_of(period.start))
    keep_released(community_id, period.start.year)
    note_month(community_id, Period.month_of(period.start), is_closed=False, was_tried=False)
    for row in rows:
        row.changed, row.recheck_on = False, allocated[row.day].recheck_on
    CommunityDay.objects.bulk_update(rows, ["changed", "recheck_on"])
    return len(rows)


def note_month(community_id: int, month: Period, *, is_closed: bool, was_tried: bool) -> None:
    BillingMonth.objects.bulk_create(
        [
            BillingMonth(
                community_id=community_id, month=month.start, is_closed=is_closed, was_tried=was_tried
            )
        ],
        update_conflicts=True,
        unique_fields=["community", "month"],
        update_fields=["is_closed", "was_tried"],
    )


def _day_rules(pricer: Pricer, day: date) -> DayRules:
    rates, zero_sheet = pricer.book.rates, pricer.book.zero_sheet(day)
    return DayRules(
        mismatch_ukwh=to_millionths(rates.on(Rate.Kind.MISMATCH_KWH, day)),
        provisional_days=int(rates.on(Rate.Kind.PROVISIONAL_DAYS, day)),
        gift_window=Window(zero_sheet.window) if zero_sheet else None,
    )


def _charges(
    allocated: AllocatedDay, day: date, pricer: Pricer, legs: Legs
) -> list[tuple[Terms | None, tuple]]:
    """Price a day's shares. A point without terms holds back all points of its gifts."""
    # Without a Zero sheet the amounts are unknown, so pricing has to refuse every point of a gift.
    unknown = set() if pricer.book.zero_sheet(day) else {row for gift in allocated.gifts for row in gift.rows}
    prices = [
        pricer.terms(share.participation, day, has_gift=share.gifted_ukwh > 0 or row in unknown)
        for row, share in enumerate(allocated.shares)
    ]
    held = held_with((row for row, each in enumerate(prices) if not isinstance(each, Terms)), allocated.gifts)
    return [
        _charge(share, prices[row], day, legs, held=row in held) for row, share in enumerate(allocated.shares)
    ]


def _charge(
    share: Share, priced: Terms | DayCharge.State, day: date, legs: Legs, *, held: bool
) -> tuple[Terms | None, tuple]:
    """One share's row. It is added to the day's legs if it is to be posted."""
    participation = share.participation
    terms, amount_ueur = None, 0
    if isinstance(priced, Terms):
        terms = priced
        billable = DayCharge.State.MONTHLY if terms.monthly else DayCharge.State.POSTED
        state = _STATE_OF.get(share.status, DayCharge.State.WAITING if held else billable)
        books = book_day(terms, day, share.shared_ukwh, share.gifted_ukwh)
        amount_ueur = books[MEMBER]
        if state == DayCharge.State.POSTED:
            legs.add(books, participation.member_id, participation.point_id)
    else:
        state = priced
    return terms, (
        participation.community_id,
        day,
        participation.point_id,
        participation.member_id,
        state.value,
        share.measured_ukwh,
        share.shared_ukwh,
        share.gifted_ukwh,
        amount_ueur,
    )
