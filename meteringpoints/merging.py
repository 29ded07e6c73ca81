"""Merges delivered values into the stored days."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from core.bulk import insert_rows
from core.days import Period, first_slot, slot_start
from core.errors import Refused
from core.units import from_millionths, plain
from meteringpoints import codec
from meteringpoints.grid import Grid, Lane, Mask, align, lay_out, merge, outranks, point_and_day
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


class _Parcel(NamedTuple):
    """What one delivery has for one point, and the delivery's tally."""

    delivery: Delivery
    point: MeteringPoint
    series: list[Series]
    tally: Tally

    @property
    def owner(self) -> tuple[int, int | None]:
        return self.point.pk, self.delivery.community_id

    def days(self) -> Period:
        first = min(int(each.slots[0]) for each in self.series)
        last = max(int(each.slots[-1]) for each in self.series)
        return Period.inclusive(slot_start(first).date(), slot_start(last).date())

    def lane(self) -> Lane:
        stamp = (self.delivery.counts_from - _EPOCH) // timedelta(microseconds=1)
        return Lane(self.series, stamp, by_xml=self.delivery.source == Source.XML)


_Days = Mapping[int, tuple[_Parcel, date]]
"""The point days of a grid, in its order."""


def merge_deliveries(
    deliveries: Sequence[tuple[Delivery, Sequence[Series]]],
    points: Mapping[str, MeteringPoint],
    *,
    confirmed: bool,
) -> list[Tally]:
    """Store the values that take precedence, as if one delivery came after the other.

    The caller holds the locks of the points.
    """
    tallies, parcels = [Tally() for _ in deliveries], []
    for (delivery, series), tally in zip(deliveries, tallies, strict=True):
        by_point = defaultdict(list)
        for each in series:
            by_point[each.point].append(each)
        parcels += [_Parcel(delivery, points[number], own, tally) for number, own in sorted(by_point.items())]
    for batch in _batches(parcels):
        _merge(batch, confirmed=confirmed)
    return tallies


def _batches(parcels: Sequence[_Parcel]) -> Iterator[list[_Parcel]]:
    """Groups of bounded size, in which no two parcels are about the same stored day."""
    batch: list[_Parcel] = []
    taken: dict[tuple[int, int | None], list[Period]] = defaultdict(list)
    size = 0
    for parcel in parcels:
        days = parcel.days()
        if size >= _BATCH_VALUES or any(days & other for other in taken[parcel.owner]):
            yield batch
            batch, taken, size = [], defaultdict(list), 0
        batch.append(parcel)
        taken[parcel.owner].append(days)
        # A lone value still takes up a whole day of the grid.
        size += sum(min(len(days), len(each.slots)) for each in parcel.series) * 96
    if batch:
        yield batch


def _merge(parcels: Sequence[_Parcel], *, confirmed: bool) -> None:
    """In its grids, a parcel's position stands for its point."""
    new = lay_out([parcel.lane() for parcel in parcels])
    keys = np.unique(new.point_days).tolist()
    days = {key: (parcels[position], day) for key in keys for position, day in [point_and_day(key)]}
    stored = _stored_rows(days)
    new, old = align(new, codec.unpack((key, packed) for key, (_pk, packed) in stored.items()))
    wins = outranks(new, old)
    if not confirmed:
        _refuse_contradiction(days, new, old, wins)
    _count(days, new, old, wins)

    replaced = _days_with(new, wins & old.present & ~_same(new, old))
    insert_rows(
        ReplacedDay,
        ["point", "community", "day", "packed", "replaced_by"],
        (
            (*parcel.owner, day, stored[key][1], parcel.delivery.pk)
            for key in replaced
            for parcel, day in [days[key]]
        ),
    )
    # An unchanged value is written too: its new stamp decides against deliveries that are still to come.
    merged = merge(new, old, wins)
    rewritten = _days_with(new, wins | (merged.by_xml != old.by_xml))
    DaySeries.objects.filter(pk__in=[stored[key][0] for key in rewritten if key in stored]).delete()
    _insert(days, merged.only(np.isin(merged.point_days, rewritten) & merged.present.any(axis=1)))


def _same(new: Grid, old: Grid) -> Mask:
    return (new.ukwh == old.ukwh) & (new.quality == old.quality)


def _days_with(grid: Grid, cells: Mask) -> list[int]:
    return np.unique(grid.point_days[cells.any(axis=1)]).tolist()


def _count(days: _Days, new: Grid, old: Grid, wins: Mask) -> None:
    same = _same(new, old)
    outcomes = (
        wins & ~old.present,
        wins & old.present & ~same,
        new.present & same,
        new.present & ~wins & ~same,
        old.billable & ~new.billable & (new.stamp != 0),
    )
    starts = np.searchsorted(new.point_days, list(days))
    counts = (np.add.reduceat(np.count_nonzero(cells, axis=1), starts).tolist() for cells in outcomes)
    for (parcel, day), fresh, changed, unchanged, ignored, defended in zip(
        days.values(), *counts, strict=True
    ):
        tally, its_day = parcel.tally, (parcel.point.pk, day)
        tally.new += fresh
        tally.changed += changed
        tally.unchanged += unchanged
        tally.ignored += ignored
        if fresh or changed or unchanged or ignored:
            tally.delivered_days.add(its_day)
        if fresh or changed:
            tally.changed_days.add(its_day)
        if defended:
            tally.defended_days.add(its_day)


def _stored_rows(days: _Days) -> dict[int, tuple[int, bytes]]:
    """Primary key and packed bytes of those days that are stored."""
    wanted = {(*parcel.owner, day): key for key, (parcel, day) in days.items()}
    point_ids, _community_ids, dates = map(set, zip(*wanted, strict=True))
    rows = DaySeries.objects.filter(point__in=point_ids, day__in=dates)
    return {
        wanted[row[:3]]: (row[3], bytes(row[4]))
        for row in rows.values_list("point_id", "community_id", "day", "pk", "packed")
        if row[:3] in wanted
    }


def _refuse_contradiction(days: _Days, new: Grid, old: Grid, wins: Mask) -> None:
    contradicted = wins & old.by_xml & old.billable & ~new.by_xml & (new.ukwh != old.ukwh)
    if not contradicted.any():
        return
    row, column = np.unravel_index(contradicted.argmax(), contradicted.shape)
    parcel, day = days[int(new.point_days[row])]
    raise NeedsConfirmation(
        _(
            "%(file)s: the report differs from values that came by XML (%(count)d in all), first for "
            "%(point)s at %(time)s: %(new)s kWh instead of %(old)s kWh. It replaces them only if you confirm."
        )
        % {
            "file": parcel.delivery.name,
            "count": np.count_nonzero(contradicted),
            "point": parcel.point.number,
            "time": f"{slot_start(first_slot(day) + int(column)):%Y-%m-%d %H:%M}",
            "new": plain(from_millionths(int(new.ukwh[row, column]))),
            "old": plain(from_millionths(int(old.ukwh[row, column]))),
        }
    )


def _insert(days: _Days, grid: Grid) -> None:
    keys = np.unique(grid.point_days)
    written = [days[key] for key in keys.tolist()]
    measured, quality = grid.series(keys, Code.MEASURED)
    shared = grid.shared(keys, np.array([parcel.point.feeds_in for parcel, _day in written], np.bool_))[0]
    columns = zip(
        codec.pack(grid),
        np.count_nonzero(quality, axis=1).tolist(),
        measured.sum(axis=1).tolist(),
        shared.sum(axis=1).tolist(),
        strict=True,
    )
    insert_rows(
        DaySeries,
        ["point", "community", "day", "packed", "quarter_hours", "measured_ukwh", "shared_ukwh"],
        ((*parcel.owner, day, *values) for (parcel, day), values in zip(written, columns, strict=True)),
    )
