"""Where each community's months stand, in a number of queries that does not grow with the communities."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from django.db import models
from django.db.models import Count, Exists, OuterRef, Q
from django.utils.translation import gettext_lazy as _

from allocation.models import Finding
from billing.models import BillingMonth, Closing, DayCharge, StoredTerms
from billing.settlement import unsettled_days
from core.days import Period, add_months
from meteringpoints.models import Participation

Key = tuple[int, date]  # a community's id and a month's first day

_VALUES_LACK = (DayCharge.State.MISSING, DayCharge.State.PREVIEW, DayCharge.State.WAITING)


class Stage(models.TextChoices):
    """In the order of urgency. The first that applies is a month's stage."""

    UNSETTLED = "unsettled", _("to be settled")
    FINDINGS = "findings", _("open findings")
    INCOMPLETE = "incomplete", _("data is missing")
    UNPRICED = "unpriced", _("a price is missing")
    REOPENED = "reopened", _("to close again")
    READY = "ready", _("ready to close")
    RUNNING = "running", _("still running")
    CLOSED = "closed", _("month closed")


@dataclass
class MonthState:
    """Counts are of point-days before today. A closed month is not counted."""

    community_id: int
    month: date
    is_over: bool
    is_closed: bool = False
    was_invoiced: bool = False
    unsettled: bool = False
    expected: int = 0
    complete: int = 0
    unpriced: int = 0
    findings: int = 0

    @property
    def stage(self) -> Stage:
        stages = (
            (Stage.UNSETTLED, self.unsettled),
            (Stage.CLOSED, self.is_closed),
            (Stage.FINDINGS, self.findings),
            (Stage.INCOMPLETE, self.is_over and self.lacking),
            (Stage.UNPRICED, self.unpriced),
            (Stage.RUNNING, not self.is_over),
            (Stage.REOPENED, self.was_invoiced),
        )
        return next((stage for stage, applies in stages if applies), Stage.READY)

    @property
    def needs_attention(self) -> bool:
        return self.stage not in (Stage.RUNNING, Stage.CLOSED)

    @property
    def lacking(self) -> int:
        """Unknown, and so zero, until the days are settled."""
        return 0 if self.is_closed or self.unsettled else max(self.expected - self.complete, 0)

    @property
    def percent(self) -> int:
        """Rounded down, so that 100 means all."""
        return 100 * self.complete // self.expected if self.lacking else 100


def month_states(community_ids: Collection[int], today: date) -> dict[Key, MonthState]:
    """From each community's first month with data. Without any, from last month on."""
    states: dict[Key, MonthState] = {}

    def state(community_id: int, day: date) -> MonthState:
        key = (community_id, day.replace(day=1))
        return states.setdefault(key, MonthState(*key, is_over=add_months(day, 1) <= today))

    ours = Q(community__in=community_ids)
    invoiced = Exists(Closing.objects.filter(community=OuterRef("community"), month=OuterRef("month")))
    months = BillingMonth.objects.filter(ours, month__lte=today).annotate(invoiced=invoiced)
    for community_id, month, *flags in months.values_list("community", "month", "is_closed", "invoiced"):
        each = state(community_id, month)
        each.is_closed, each.was_invoiced = flags
    for community_id, day in (
        unsettled_days(today).filter(ours, day__lt=today).values_list("community", "day")
    ):
        state(community_id, day).unsettled = True

    starts = dict.fromkeys(community_ids, add_months(today, -1))
    for community_id, month in states:
        starts[community_id] = min(starts[community_id], month)
    for key, expected in _expected(starts, today).items():
        state(*key).expected = expected

    by_month: dict[date, dict[int, MonthState]] = defaultdict(dict)
    for each in states.values():
        if not each.is_closed:
            by_month[each.month][each.community_id] = each
    not_final = [row.pk for row in StoredTerms.objects.all() if row.terms.awaits_oemag_price]
    for month, still_open in by_month.items():
        _count(still_open, Period.month_of(month) & Period(month, today), not_final)
    return {key: each for key, each in states.items() if each.expected or each.was_invoiced or each.unsettled}


def _count(states: dict[int, MonthState], days: Period, not_final: list[int]) -> None:
    """A month at a time, since one condition for all months would not be answered from the index."""
    within = Q(community__in=states, day__gte=days.start, day__lt=days.end)
    charges = DayCharge.objects.filter(within)
    for community_id, count in charges.values_list("community").annotate(Count("pk")):
        states[community_id].complete = count
    waiting = charges.filter(~Q(state__in=DayCharge.BILLABLE) | Q(terms__in=not_final))
    for community_id, cause, count in waiting.values_list("community", "state").annotate(Count("pk")):
        state = states[community_id]
        if cause == DayCharge.State.MISSING:
            state.complete -= count
        # The OeMAG price cannot be known while the month runs.
        elif cause not in _VALUES_LACK and (state.is_over or cause not in DayCharge.BILLABLE):
            state.unpriced += count
    for community_id, count in Finding.objects.filter(within).values_list("community").annotate(Count("pk")):
        states[community_id].findings = count


def _expected(starts: dict[int, date], today: date) -> Counter[Key]:
    spans = Participation.objects.filter(community__in=starts).values_list(
        "community", "first_day", "last_day"
    )
    expected: Counter[Key] = Counter()
    for community_id, first_day, last_day, points in spans.annotate(Count("pk")):
        left = Period.inclusive(first_day, last_day) & Period(starts[community_id], today)
        while left:
            month = Period.month_of(left.start)
            expected[community_id, month.start] += points * len(left & month)
            left = Period(month.end, left.end)
    return expected
