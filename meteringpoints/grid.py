"""Many days of many series as arrays, and the precedence between two deliveries of a value."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.days import Period, first_slot, slot_start
from meteringpoints.readings import Code, Energies, Qualities, Quality, Series

WIDTH = 100
"""Quarter hours of the longest day. Shorter days are padded with empty values."""

# A code's position is stored, so only ever append.
CODES = (
    Code.MEASURED,
    Code.FACTORED,
    Code.OFFERED,
    Code.BOUGHT,
    Code.RENEWABLE,
    Code.SURPLUS,
    Code.FACTORED_SURPLUS,
)
CODE_BITS = 3
_DAY_BITS = 22

Keys = NDArray[np.int64]
Mask = NDArray[np.bool_]


def point_day(point_id: int, day: date) -> int:
    """One number for a point's day. These sort by point, then by day."""
    return point_id << _DAY_BITS | day.toordinal()


def point_and_day(key: int) -> tuple[int, date]:
    return key >> _DAY_BITS, date.fromordinal(key & ((1 << _DAY_BITS) - 1))


def _series_keys(point_days: Keys, code: Code) -> Keys:
    return point_days << CODE_BITS | CODES.index(code)


@dataclass(frozen=True)
class Grid:
    """A row per point, day and code, in the order of `keys`, and a column per quarter hour."""

    keys: Keys
    ukwh: Energies
    quality: Qualities
    stamp: NDArray[np.int64]  # when the value's delivery counts from, in microseconds since 1970
    by_xml: Mask  # an XML message delivered this very value

    @classmethod
    def blank(cls, keys: Keys) -> "Grid":
        shape = (len(keys), WIDTH)
        return cls(
            keys,
            ukwh=np.zeros(shape, np.int64),
            quality=np.zeros(shape, np.uint8),
            stamp=np.zeros(shape, np.int64),
            by_xml=np.zeros(shape, np.bool_),
        )

    @property
    def point_days(self) -> Keys:
        return self.keys >> CODE_BITS

    @property
    def present(self) -> Mask:
        return self.quality != Quality.NONE.value

    @property
    def billable(self) -> Mask:
        return self.quality >= Quality.UNRATED.value

    def only(self, rows: Mask) -> "Grid":
        if rows.all():
            return self
        return Grid(self.keys[rows], self.ukwh[rows], self.quality[rows], self.stamp[rows], self.by_xml[rows])

    def widened(self, keys: Keys) -> "Grid":
        """The same values among more rows."""
        if len(keys) == len(self.keys):
            return self
        wide, rows = Grid.blank(keys), np.searchsorted(keys, self.keys)
        wide.ukwh[rows], wide.quality[rows] = self.ukwh, self.quality
        wide.stamp[rows], wide.by_xml[rows] = self.stamp, self.by_xml
        return wide

    def series(self, point_days: Keys, code: Code) -> tuple[Energies, Qualities]:
        """One code's values on these point days, empty where there are none."""
        wanted = _series_keys(point_days, code)
        found = np.isin(wanted, self.keys)
        rows = np.searchsorted(self.keys, wanted[found])
        ukwh, quality = np.zeros((len(wanted), WIDTH), np.int64), np.zeros((len(wanted), WIDTH), np.uint8)
        ukwh[found], quality[found] = self.ukwh[rows], self.quality[rows]
        return ukwh, quality

    def shared(self, point_days: Keys, feeds_in: Mask) -> tuple[Energies, Qualities]:
        """The grid operator's figures for what was bought or, where the point feeds in, sold."""
        ukwh, quality = self.series(point_days, Code.BOUGHT)
        plants = point_days[feeds_in]
        sold, sold_quality = self._difference(plants, Code.FACTORED, Code.FACTORED_SURPLUS)
        unfactored, unfactored_quality = self._difference(plants, Code.MEASURED, Code.SURPLUS)
        has_factored = sold_quality != Quality.NONE.value
        ukwh[feeds_in] = np.where(has_factored, sold, unfactored)
        quality[feeds_in] = np.where(has_factored, sold_quality, unfactored_quality)
        return ukwh, quality

    def _difference(self, point_days: Keys, whole: Code, part: Code) -> tuple[Energies, Qualities]:
        whole_ukwh, whole_quality = self.series(point_days, whole)
        part_ukwh, part_quality = self.series(point_days, part)
        quality = np.minimum(whole_quality, part_quality)
        return np.where(quality != Quality.NONE.value, whole_ukwh - part_ukwh, 0), quality


class Lane(NamedTuple):
    """The series that one delivery has for one point."""

    series: Sequence[Series]
    stamp: int
    by_xml: bool


def _days_and_columns(slots: Keys) -> tuple[Keys, Keys]:
    """For each slot, the ordinal of its day and its column."""
    period = Period.inclusive(slot_start(int(slots.min())).date(), slot_start(int(slots.max())).date())
    midnights = np.array([first_slot(day) for day in period])
    offsets = np.searchsorted(midnights, slots, side="right") - 1
    return offsets + period.start.toordinal(), slots - midnights[offsets]


def lay_out(lanes: Sequence[Lane]) -> Grid:
    """The lanes as a grid, in which a lane's position stands for its point.

    Empty cells get the stamp too, which tells them from gaps.
    """
    series = [each for lane in lanes for each in lane.series]
    lengths = [len(each.slots) for each in series]
    positions = np.repeat([position for position, lane in enumerate(lanes) for _ in lane.series], lengths)
    days, columns = _days_and_columns(np.concatenate([each.slots for each in series]))
    codes = np.repeat([CODES.index(each.code) for each in series], lengths)
    keys = (positions << _DAY_BITS | days) << CODE_BITS | codes
    # Dropping runs of equal keys first spares most of the sorting.
    grid = Grid.blank(np.unique(keys[np.diff(keys, prepend=-1) != 0]))
    cells = np.searchsorted(grid.keys, keys) * WIDTH + columns
    quality = np.concatenate([each.quality for each in series])
    present = quality != Quality.NONE.value
    grid.quality.ravel()[cells] = quality
    grid.ukwh.ravel()[cells] = np.concatenate([each.ukwh for each in series]) * present
    grid.stamp.ravel()[cells] = np.array([lane.stamp for lane in lanes])[positions]
    grid.by_xml.ravel()[cells] = np.array([lane.by_xml for lane in lanes])[positions] & present
    return grid


def align(first: Grid, second: Grid) -> tuple[Grid, Grid]:
    keys = np.union1d(first.keys, second.keys)
    return first.widened(keys), second.widened(keys)


def outranks(new: Grid, old: Grid) -> Mask:
    """Where the values of `new` take precedence, in two aligned grids.

    Billable beats provisional beats empty; then the later delivery wins. Quality and amount break ties, which
    makes this a total order: the result is the same in whatever order deliveries arrive.
    """
    wins = new.ukwh > old.ukwh
    for ours, theirs in (
        (new.quality, old.quality),
        (new.stamp, old.stamp),
        (new.billable, old.billable),
    ):
        wins = (ours > theirs) | ((ours == theirs) & wins)
    return new.present & (wins | ~old.present)


def merge(new: Grid, old: Grid, wins: Mask) -> Grid:
    # A report that merely repeats an XML value must not strip it of its protection.
    agreed = (new.ukwh == old.ukwh) & (new.billable == old.billable) & (new.by_xml | old.by_xml)
    return Grid(
        old.keys,
        np.where(wins, new.ukwh, old.ukwh),
        np.where(wins, new.quality, old.quality),
        np.where(wins, new.stamp, old.stamp),
        np.where(wins, new.by_xml, old.by_xml) | agreed,
    )
