"""Reads the stored quarter-hour values as a community sees them."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

import numpy as np
from django.db import transaction
from django.db.models import F, Q

from core.days import Period, quarter_hours
from members.models import Community
from meteringpoints import codec
from meteringpoints.changes import mark_days
from meteringpoints.grid import align, merge, outranks, point_day
from meteringpoints.models import CommunityDay, DaySeries, MeteringPoint
from meteringpoints.readings import Code, DayMatrix


def load_days(community: Community, points_by_day: Mapping[date, Sequence[int]]) -> dict[date, DayMatrix]:
    """Each day's values of these point ids, in that order and in one query."""
    scope = Q(community=community)
    if community.allocation == Community.Allocation.OWN:
        scope |= Q(community=None)
    rows = DaySeries.objects.filter(
        scope, day__in=list(points_by_day), point__in=sorted(set().union(*points_by_day.values()))
    ).values_list("day", "point_id", "point__direction", "community_id", "packed")

    delivered: dict[date, list[tuple[int, bytes]]] = {day: [] for day in points_by_day}
    from_tables: dict[date, list[tuple[int, bytes]]] = {day: [] for day in points_by_day}
    plants = set()
    for day, point_id, direction, community_id, packed in rows:
        (delivered if community_id else from_tables)[day].append((point_day(point_id, day), bytes(packed)))
        if direction == MeteringPoint.Direction.GENERATION:
            plants.add(point_id)

    matrices = {}
    for day, point_ids in points_by_day.items():
        grid = codec.unpack(delivered[day] or from_tables[day])
        if delivered[day] and from_tables[day]:
            tables, grid = align(codec.unpack(from_tables[day]), grid)
            grid = merge(tables, grid, outranks(tables, grid))
        keys = np.array([point_day(int(point_id), day) for point_id in point_ids], np.int64)
        feeds_in = np.array([point_id in plants for point_id in point_ids], np.bool_)
        measured, measured_quality = grid.series(keys, Code.MEASURED)
        factored, factored_quality = grid.series(keys, Code.FACTORED)
        shared, shared_quality = grid.shared(keys, feeds_in)
        width = quarter_hours(day)
        matrices[day] = DayMatrix(
            measured[:, :width].copy(),
            measured_quality[:, :width].copy(),
            factored[:, :width].copy(),
            factored_quality[:, :width].copy(),
            shared[:, :width].copy(),
            shared_quality[:, :width].copy(),
        )
    return matrices


def _community_days_with_data(community_ids: Sequence[int], period: Period) -> set[tuple[int, date]]:
    # One call to `filter`, so that all conditions speak of the same participation.
    rows = DaySeries.objects.filter(
        Q(community=F("point__participations__community"))
        | Q(community=None, point__participations__community__allocation=Community.Allocation.OWN),
        Q(point__participations__last_day=None) | Q(point__participations__last_day__gte=F("day")),
        point__participations__first_day__lte=F("day"),
        point__participations__community__in=community_ids,
        day__gte=period.start,
        day__lt=period.end,
    )
    return set(rows.values_list("point__participations__community", "day").distinct())


def days_with_data(community: Community, period: Period) -> set[date]:
    """The days on which `load_days` finds values for a point that takes part in the community."""
    return {day for _community_id, day in _community_days_with_data([community.pk], period)}


@transaction.atomic
def mark_days_with_data(community_ids: Iterable[int], period: Period) -> None:
    """Have the period settled again, including days whose data arrived before anyone took part."""
    ids = list(community_ids)
    # Days that exist may just have lost their data, as when a community stops using plain tables.
    existing = CommunityDay.objects.filter(community__in=ids, day__gte=period.start, day__lt=period.end)
    mark_days(_community_days_with_data(ids, period) | set(existing.values_list("community_id", "day")))
