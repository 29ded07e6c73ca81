"""Allocates and audits a community's days: load, calculate, store."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from allocation.audit import Ruling, Status, Terms, Verdict, audit_day, recalculate
from allocation.engine import PERCENT, WHOLE_PPM, Matrix
from allocation.giftdays import GiftBook
from allocation.gifts import GiftRows, Window, gifted_ukwh, held_with
from allocation.models import DayProfile, DayShare, Decision, Finding
from allocation.packing import pack_shares
from allocation.sparehours import profile_of
from core.bulk import insert_rows
from core.days import ONE_DAY, Period
from members.models import Community
from meteringpoints.models import Participation
from meteringpoints.readings import DayMatrix
from meteringpoints.series import load_days

_KEY_FIELDS = ["community", "day", "point", "member"]
_SHARE_FIELDS = [
    *_KEY_FIELDS, "status", "measured_ukwh", "shared_ukwh", "gifted_ukwh", "quarter_hours", "packed_shares"
]  # fmt: skip
_FINDING_FIELDS = [*_KEY_FIELDS, "kind", "cause", "fingerprint", "quarter_hours", "operator_ukwh", "own_ukwh"]


@dataclass(frozen=True)
class DayRules:
    mismatch_ukwh: int
    provisional_days: int
    gift_window: Window | None = None  # without one, gifts cannot be worked out


class Share(NamedTuple):
    """An energy can be negative where staff have accepted such a value."""

    participation: Participation
    status: Status
    measured_ukwh: int
    shared_ukwh: int
    gifted_ukwh: int


@dataclass(frozen=True)
class AllocatedDay:
    """A share for each participation of the day, the gifts among them, and when time alone changes them."""

    shares: list[Share]
    gifts: list[GiftRows]
    recheck_on: date | None


def allocate_days(
    community: Community,
    days: Sequence[date],
    participations: Sequence[Participation],
    *,
    today: date,
    rules_on: Callable[[date], DayRules],
) -> dict[date, AllocatedDay]:
    """Replace the shares and findings of these days. Call it in the transaction that holds their locks."""
    # The order decides who gets a last unit, so it must not come from database ids.
    spans = [(each, each.period) for each in sorted(participations, key=lambda each: each.point.number)]
    taking_part = {day: [each for each, period in spans if day in period] for day in days}
    delivered = load_days(
        community, {day: [each.point_id for each in active] for day, active in taking_part.items() if active}
    )
    decisions = _decisions(community, days)
    gift_book = GiftBook(community, Period.inclusive(min(days), max(days)))

    allocated = {day: AllocatedDay([], [], None) for day in days}
    share_rows: list[tuple[Any, ...]] = []
    finding_rows: list[tuple[Any, ...]] = []
    profile_rows: list[tuple[Any, ...]] = []
    for day, matrix in delivered.items():
        active, rules = taking_part[day], rules_on(day)
        lapses_on = day + timedelta(days=rules.provisional_days + 1)
        is_beg = community.kind == Community.Kind.BEG
        terms = _terms(
            community, active, rules, day_is_over=day < today, lapsed=is_beg and today >= lapses_on
        )
        verdict = audit_day(matrix, terms, _rulings(decisions[day], active))

        recheck_on = None
        if not terms.day_is_over:
            recheck_on = day + ONE_DAY
        elif is_beg and verdict.has_provisional and not terms.provisional_is_zero:
            recheck_on = lapses_on
        gifts = gift_book.on(day, active)
        shares = _shares(active, verdict, gifts, rules.gift_window)
        allocated[day] = AllocatedDay(shares, gifts, recheck_on)

        keys = [(community.pk, day, each.point_id, each.member_id) for each in active]
        share_rows += _share_rows(keys, shares, matrix, verdict, packed=terms.bills_own)
        finding_rows += (
            (*keys[row], kind.value, cause.value, *figures) for row, kind, cause, *figures in verdict.faults
        )
        if profile := profile_of(day, verdict, terms, [each.member_id for each in active]):
            profile_rows.append((community.pk, day, *profile))

    for model in (DayShare, Finding, DayProfile):
        model.objects.filter(community=community, day__in=days).delete()
    insert_rows(DayProfile, ["community", "day", "spare_hours", "members"], profile_rows)
    insert_rows(DayShare, _SHARE_FIELDS, share_rows)
    insert_rows(Finding, _FINDING_FIELDS, finding_rows)
    return allocated


def recalculate_day(community: Community, day: date) -> tuple[list[Participation], DayMatrix, Matrix]:
    """Who takes part, what was delivered for each, and our shares of that, whatever staff have decided."""
    active = sorted(
        community.participations.on(day).select_related("point"), key=lambda each: each.point.number
    )
    delivered = load_days(community, {day: [each.point_id for each in active]})[day]
    terms = _terms(community, active, DayRules(0, 0), day_is_over=True, lapsed=False)
    return active, delivered, recalculate(delivered, terms)


def _decisions(community: Community, days: Sequence[date]) -> dict[date, list[Decision]]:
    by_day = defaultdict(list)
    for decision in Decision.objects.filter(community=community, day__in=days).order_by("pk"):
        by_day[decision.day].append(decision)
    return by_day


def _rulings(decisions: list[Decision], active: list[Participation]) -> list[Ruling]:
    rows = {each.point_id: row for row, each in enumerate(active)} if decisions else {}
    return [
        Ruling(rows[each.point_id], each.kind, each.action, each.fingerprint)
        for each in decisions
        if each.point_id in rows
    ]


def _terms(
    community: Community, active: list[Participation], rules: DayRules, *, day_is_over: bool, lapsed: bool
) -> Terms:
    fixed_ppm = None
    if community.distribution == Community.Distribution.STATIC:
        percents = (each.static_share_percent or 0 for each in active)
        fixed_ppm = np.array([int(percent * (WHOLE_PPM // PERCENT)) for percent in percents], np.int64)
    return Terms(
        feeds_in=np.array([each.point.feeds_in for each in active]),
        factors=np.array([each.factor for each in active], np.int64),
        fixed_ppm=fixed_ppm,
        bills_own=community.allocation == Community.Allocation.OWN,
        mismatch_ukwh=rules.mismatch_ukwh,
        day_is_over=day_is_over,
        provisional_is_zero=lapsed,
    )


def _shares(
    active: list[Participation], verdict: Verdict, gifts: list[GiftRows], window: Window | None
) -> list[Share]:
    measured, shared = verdict.measured_ukwh.sum(axis=1).tolist(), verdict.shared_ukwh.sum(axis=1).tolist()
    gifted = (
        gifted_ukwh(verdict.shared_ukwh, gifts, window).tolist() if gifts and window else [0] * len(active)
    )
    statuses = list(verdict.statuses)
    for row in held_with((row for row, each in enumerate(statuses) if each != Status.BILLABLE), gifts):
        if statuses[row] == Status.BILLABLE:
            statuses[row] = Status.WAITING
    return list(map(Share, active, statuses, measured, shared, gifted))


def _share_rows(
    keys: Sequence[tuple[Any, ...]], shares: list[Share], matrix: DayMatrix, verdict: Verdict, *, packed: bool
) -> Iterator[tuple[Any, ...]]:
    quarter_hours = np.count_nonzero(matrix.measured_quality, axis=1).tolist()
    rows = np.flatnonzero(verdict.has_data).tolist()
    # While a value is missing there are no shares, and a chart must not show zeros instead.
    if packed and Status.MISSING not in verdict.statuses:
        series: Iterable[bytes | None] = pack_shares(verdict.shared_ukwh[rows])
    else:
        series = [None] * len(rows)
    for row, each in zip(rows, series, strict=True):
        _participation, status, *energies = shares[row]
        yield (*keys[row], status.value, *energies, quarter_hours[row], each)
