"""Energy over time, as it was last allocated: what charts, downloads and the API show."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from django.db.models import Count, Exists, F, Max, OuterRef, Q, QuerySet, Sum
from django.utils.translation import gettext as _

from allocation.audit import LAST_DIGIT_UKWH
from allocation.engine import Flags
from allocation.models import DayShare
from core.days import Period, first_slot, quarter_hours, slot_start
from core.errors import Refused
from core.spans import SpanQuerySet
from core.units import split
from members.models import Community, Member
from meteringpoints.models import MeteringPoint, Participation
from meteringpoints.readings import DayMatrix, Energies, Quality
from meteringpoints.series import load_days

MOST_UNPACKED_DAYS = 20_000  # of all points together

# Our own allocation has no shares at all while any point of the day lacks a value.
_UNDIVIDED = Q(status=DayShare.Status.MISSING) | Q(
    community__allocation=Community.Allocation.OWN, packed_shares=None
)


class Resolution(StrEnum):
    QUARTER_HOUR = "quarter-hour"
    HOUR = "hour"
    DAY = "day"
    MONTH = "month"
    YEAR = "year"


_SLOTS = {Resolution.QUARTER_HOUR: 1, Resolution.HOUR: 4}


@dataclass(frozen=True)
class Scope:
    """Whose energy. Each part that is given narrows it; a member has only the days they held a point."""

    direction: str
    member: Member | None = None
    point: MeteringPoint | None = None
    community: Community | None = None

    def participations(self) -> SpanQuerySet[Participation]:
        given = {"member": self.member, "point": self.point, "community": self.community}
        return Participation.objects.filter(
            point__direction=self.direction, **{name: each for name, each in given.items() if each}
        )


class Energy(NamedTuple):
    measured_ukwh: int = 0
    shared_ukwh: int = 0  # bought from or sold to the community, gifts included
    gifted_ukwh: int = 0
    undivided_ukwh: int = 0  # measured, but not yet known to be the community's or the grid's

    @property
    def grid_ukwh(self) -> int:
        return self.measured_ukwh - self.shared_ukwh - self.undivided_ukwh

    @property
    def divided_ukwh(self) -> int:
        """What the community's share is a share of."""
        return self.measured_ukwh - self.undivided_ukwh

    @classmethod
    def total(cls, parts: "list[Energy]") -> "Energy":
        return cls(*map(sum, zip(*parts, strict=True)))


class Step(NamedTuple):
    start: datetime
    energy: Energy | None  # none without a value, which is not the same as zero
    is_final: bool = False  # all its values are there and billable


class _Part(NamedTuple):
    energy: Energy
    billable: int  # how many of its shares are


def curve(scope: Scope, period: Period, resolution: Resolution) -> list[Step]:
    """A step for each quarter hour, hour, day, month or year that the period touches."""
    if slots := _SLOTS.get(resolution):
        return _within_days(scope, period, slots)
    found = _days(scope, period)
    steps: dict[date, list[_Part]] = defaultdict(list)
    due = _due(scope, period)
    incomplete = set()
    for day in period:
        start = day if resolution is Resolution.DAY else day.replace(day=1)
        start = start.replace(month=1) if resolution is Resolution.YEAR else start
        steps[start] += found[day]
        if sum(part.billable for part in found[day]) < due[day]:
            incomplete.add(start)
    return [
        Step(
            slot_start(first_slot(start)),
            Energy.total([part.energy for part in parts]) if parts else None,
            bool(parts) and start not in incomplete,
        )
        for start, parts in steps.items()
    ]


def latest_day(scope: Scope) -> date | None:
    """The last day that has any values."""
    return _shares(scope).order_by("-day").values_list("day", flat=True).first()


def _shares(scope: Scope) -> QuerySet[DayShare]:
    # Participations decide, since a share names its former holder until the day is settled again.
    held = scope.participations().filter(
        Q(last_day=None) | Q(last_day__gte=OuterRef("day")),
        first_day__lte=OuterRef("day"),
        point=OuterRef("point"),
        community=OuterRef("community"),
    )
    return DayShare.objects.filter(Exists(held), point__in=scope.participations().values("point"))


def _expected(scope: Scope, period: Period) -> Counter[tuple[date, int]]:
    """In how many communities each point takes part on each day."""
    spans = scope.participations().overlapping(period)
    return Counter((day, each.point_id) for each in spans for day in each.period & period)


def _due(scope: Scope, period: Period) -> Counter[date]:
    """How many shares each day should have."""
    spans = scope.participations().overlapping(period).values_list("first_day", "last_day")
    due: Counter[date] = Counter()
    for first_day, last_day, count in spans.annotate(Count("pk")):
        due.update(dict.fromkeys(Period.inclusive(first_day, last_day) & period, count))
    return due


def _days(scope: Scope, period: Period) -> defaultdict[date, list[_Part]]:
    shares = _shares(scope).filter(day__gte=period.start, day__lt=period.end)
    sums = {
        "shared": Sum("shared_ukwh"),
        "gifted": Sum("gifted_ukwh"),
        "billable": Count("pk", filter=Q(status=DayShare.Status.BILLABLE)),
    }
    found = defaultdict(list)
    if scope.community:  # No point stands twice, so the database can add them all up.
        undivided = Sum(F("measured_ukwh") - F("shared_ukwh"), filter=_UNDIVIDED, default=0)
        for row in shares.values("day").annotate(measured=Sum("measured_ukwh"), undivided=undivided, **sums):
            energy = Energy(row["measured"], row["shared"], row["gifted"], row["undivided"])
            found[row["day"]].append(_Part(energy, row["billable"]))
        return found

    expected = _expected(scope, period)
    divided = Count("pk", filter=~_UNDIVIDED)
    for each in shares.values("day", "point").annotate(
        measured=Max("measured_ukwh"), divided=divided, **sums
    ):
        is_divided = each["divided"] == expected[each["day"], each["point"]]
        rest = 0 if is_divided else each["measured"] - each["shared"]
        energy = Energy(each["measured"], each["shared"], each["gifted"], rest)
        found[each["day"]].append(_Part(energy, each["billable"]))
    return found


class _Unpacked(NamedTuple):
    share: DayShare
    measured_ukwh: Energies
    shared_ukwh: Energies
    present: Flags
    is_divided: bool


def _within_days(scope: Scope, period: Period, slots: int) -> list[Step]:
    due = _due(scope, period)
    if due.total() > MOST_UNPACKED_DAYS:
        raise Refused(_("That is too many quarter hours at once. Ask for fewer days or fewer points."))
    expected = _expected(scope, period)
    by_point: dict[tuple[date, int], list[_Unpacked]] = defaultdict(list)
    for each in _unpack(scope, period):
        by_point[each.share.day, each.share.point_id].append(each)

    first, end = first_slot(period.start), first_slot(period.end)
    sums = np.zeros((len(Energy._fields), end - first), np.int64)
    present, billable = np.zeros(end - first, np.bool_), np.zeros(end - first, np.int64)
    for (day, point_id), parts in by_point.items():
        start = first_slot(day) - first
        where = slice(start, start + len(parts[0].present))
        measured = max(parts, key=lambda each: each.share.measured_ukwh).measured_ukwh
        shared = np.sum([each.shared_ukwh for each in parts], axis=0)
        gifted = np.sum([_spread_gift(each) for each in parts], axis=0)
        is_divided = sum(each.is_divided for each in parts) == expected[day, point_id]
        sums[:, where] += [measured, shared, gifted, (measured - shared) * (not is_divided)]
        present[where] |= np.any([each.present for each in parts], axis=0)
        billable[where] += sum(each.share.status == DayShare.Status.BILLABLE for each in parts)
    is_open = billable < np.repeat([due[day] for day in period], [quarter_hours(day) for day in period])

    energies = sums.reshape(len(sums), -1, slots).sum(axis=2).T.tolist()
    has_value, in_doubt = np.reshape([present, is_open], (2, -1, slots)).max(axis=2).tolist()
    return [
        Step(slot_start(slot), Energy(*energy) if has else None, has and not doubt)
        for slot, energy, has, doubt in zip(
            range(first, end, slots), energies, has_value, in_doubt, strict=True
        )
    ]


def _unpack(scope: Scope, period: Period) -> Iterator[_Unpacked]:
    shares: dict[int, dict[date, list[DayShare]]] = defaultdict(lambda: defaultdict(list))
    for share in _shares(scope).filter(day__gte=period.start, day__lt=period.end):
        shares[share.community_id][share.day].append(share)
    for community in Community.objects.filter(pk__in=list(shares)):
        days = shares[community.pk]
        matrices = load_days(community, {day: [each.point_id for each in rows] for day, rows in days.items()})
        for day, rows in days.items():
            for row, share in enumerate(rows):
                yield _as_billed(share, matrices[day], row, community)


def _as_billed(share: DayShare, delivered: DayMatrix, row: int, community: Community) -> _Unpacked:
    measured, shared = delivered.measured_ukwh[row], delivered.shared_ukwh[row]
    estimated = delivered.measured_quality[row] == Quality.L3
    is_divided = share.status != DayShare.Status.MISSING
    if community.allocation == Community.Allocation.OWN:
        own = share.own_shares_ukwh()
        is_divided = own is not None
        shared = np.zeros_like(measured) if own is None else own
    else:
        wrong = (measured < 0) | (shared < -LAST_DIGIT_UKWH) | (shared > measured + LAST_DIGIT_UKWH)
        either_estimated = estimated | (delivered.shared_quality[row] == Quality.L3)
        shared = _without_zeroed(shared, share.shared_ukwh, either_estimated, wrong)
    measured = _without_zeroed(measured, share.measured_ukwh, estimated, measured < 0)
    # On a billable day, a gap has been declared zero.
    present = (delivered.measured_quality[row] != Quality.NONE) | (share.status == DayShare.Status.BILLABLE)
    return _Unpacked(share, measured, shared, present, is_divided)


def _without_zeroed(values: Energies, billed_ukwh: int, estimated: Flags, wrong: Flags) -> Energies:
    """Series stay as delivered. The day's total tells which doubtful values came to count as zero."""
    if values.sum() != billed_ukwh:
        for zeroed in (estimated, wrong, estimated | wrong):
            if values[~zeroed].sum() == billed_ukwh:
                return np.where(zeroed, 0, values)
    return values


def _spread_gift(day: _Unpacked) -> Energies:
    """A gift is stored by day, so its quarter hours follow those of the shared energy."""
    weights = np.maximum(day.shared_ukwh, 0)
    if not (day.share.gifted_ukwh and weights.any()):
        return np.zeros_like(weights)
    return np.array(split(day.share.gifted_ukwh, weights.tolist()), np.int64)
