"""Merges a delivery's values into the stored days."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from itertools import groupby

import numpy as np
from django.utils.translation import gettext as _

from core.bulk import insert_rows
from core.days import first_slot, slot_start
from core.errors import Refused
from core.units import from_millionths, plain
from meteringpoints import codec
from meteringpoints.grid import Grid, Mask, align, lay_out, merge, outranks, point_and_day, point_day
from meteringpoints.models import DaySeries, Delivery, MeteringPoint, ReplacedDay
from meteringpoints.readings import Code, Series, Source

_BATCH_VALUES = 2_000_000  # bounds the memory of a merge to a few hundred megabytes
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class NeedsConfirmation(Refused):
    """A report would replace billable values that came by XML."""


@dataclass
class Tally:
    """What became of the delivered values. Days are pairs of point id and date."""

    new: int = 0
    changed: int = 0
    unchanged: int = 0
    ignored: int = 0
    delivered_days: set[tuple[int, date]] = field(default_factory=set)
    changed_days: set[tuple[int, date]] = field(default_factory=set)
    # Days on which a provisional value or an empty cell met a billable value.
    defended_days: set[tuple[int, date]] = field(default_factory=set)


def merge_delivery(
    delivery: Delivery, series: Sequence[Series], points: Mapping[str, MeteringPoint], *, confirmed: bool
) -> Tally:
    """Store the values that take precedence. The caller holds the locks of the points."""
    tally = Tally()
    point_ids = {number: point.pk for number, point in points.items()}
    by_id = {point.pk: point for point in points.values()}
    stamp = (delivery.counts_from - _EPOCH) // timedelta(microseconds=1)
    for batch in _batches(series):
        new = lay_out(batch, point_ids, stamp=stamp, by_xml=delivery.source == Source.XML)
        stored = _stored_rows(delivery, new)
        new, old = align(new, codec.unpack((key, packed) for key, (_pk, packed) in stored.items()))
        wins = outranks(new, old)
        if delivery.source == Source.REPORT and not confirmed:
            _refuse_contradiction(delivery, new, old, wins, by_id)

        same = (new.ukwh == old.ukwh) & (new.quality == old.quality)
        replaced = wins & old.present & ~same
        tally.new += int(np.count_nonzero(wins & ~old.present))
        tally.changed += int(np.count_nonzero(replaced))
        tally.unchanged += int(np.count_nonzero(new.present & same))
        tally.ignored += int(np.count_nonzero(new.present & ~wins & ~same))
        tally.delivered_days.update(map(point_and_day, _days_with(new, new.present)))
        tally.changed_days.update(map(point_and_day, _days_with(new, wins & ~same)))
        defended = old.billable & ~new.billable & (new.stamp == stamp)
        tally.defended_days.update(map(point_and_day, _days_with(new, defended)))

        insert_rows(
            ReplacedDay,
            ["point", "day", "community", "packed", "replaced_by"],
            (
                (*point_and_day(key), delivery.community_id, stored[key][1], delivery.pk)
                for key in _days_with(new, replaced)
            ),
        )
        # An unchanged value is written too: its new stamp decides against deliveries that are still to come.
        merged = merge(new, old, wins)
        rewritten = _days_with(new, wins | (merged.by_xml != old.by_xml))
        DaySeries.objects.filter(pk__in=[stored[key][0] for key in rewritten if key in stored]).delete()
        _insert(
            delivery, merged.only(np.isin(merged.point_days, rewritten) & merged.present.any(axis=1)), by_id
        )
    return tally


def _batches(series: Sequence[Series]) -> Iterator[list[Series]]:
    """The series in groups of bounded size, each with all series of its points."""
    batch: list[Series] = []
    size = 0
    for _point, own in groupby(sorted(series, key=lambda each: each.point), key=lambda each: each.point):
        for each in own:
            batch.append(each)
            # A lone value still takes up a whole day of the grid.
            size += min(int(each.slots[-1] - each.slots[0]) + 96, len(each.slots) * 96)
        if size >= _BATCH_VALUES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _days_with(grid: Grid, cells: Mask) -> list[int]:
    return np.unique(grid.point_days[cells.any(axis=1)]).tolist()


def _stored_rows(delivery: Delivery, new: Grid) -> dict[int, tuple[int, bytes]]:
    """Primary key and packed bytes of the point days that the grid touches."""
    wanted = set(new.point_days.tolist())
    point_ids, days = zip(*map(point_and_day, wanted), strict=True)
    rows = DaySeries.objects.filter(
        community=delivery.community_id, point__in=set(point_ids), day__in=set(days)
    ).values_list("point_id", "day", "pk", "packed")
    return {
        key: (pk, bytes(packed))
        for point_id, day, pk, packed in rows
        if (key := point_day(point_id, day)) in wanted
    }


def _refuse_contradiction(
    delivery: Delivery, new: Grid, old: Grid, wins: Mask, points: Mapping[int, MeteringPoint]
) -> None:
    contradicted = wins & old.by_xml & old.billable & (new.ukwh != old.ukwh)
    if not contradicted.any():
        return
    row, column = np.unravel_index(contradicted.argmax(), contradicted.shape)
    point_id, day = point_and_day(int(new.point_days[row]))
    raise NeedsConfirmation(
        _(
            "%(file)s: the report differs from values that came by XML (%(count)d in all), first for "
            "%(point)s at %(time)s: %(new)s kWh instead of %(old)s kWh. It replaces them only if you confirm."
        )
        % {
            "file": delivery.name,
            "count": np.count_nonzero(contradicted),
            "point": points[point_id].number,
            "time": f"{slot_start(first_slot(day) + int(column)):%Y-%m-%d %H:%M}",
            "new": plain(from_millionths(int(new.ukwh[row, column]))),
            "old": plain(from_millionths(int(old.ukwh[row, column]))),
        }
    )


def _insert(delivery: Delivery, grid: Grid, points: Mapping[int, MeteringPoint]) -> None:
    keys = np.unique(grid.point_days)
    days = [point_and_day(key) for key in keys.tolist()]
    measured, quality = grid.series(keys, Code.MEASURED)
    shared = grid.shared(keys, np.array([points[point_id].feeds_in for point_id, _day in days], np.bool_))[0]
    columns = zip(
        codec.pack(grid),
        np.count_nonzero(quality, axis=1).tolist(),
        measured.sum(axis=1).tolist(),
        shared.sum(axis=1).tolist(),
        strict=True,
    )
    insert_rows(
        DaySeries,
        ["point", "day", "community", "packed", "quarter_hours", "measured_ukwh", "shared_ukwh"],
        ((*day, delivery.community_id, *values) for day, values in zip(days, columns, strict=True)),
    )
