"""Reads the sheet `Energiedaten` of the EDA portal's report, in any layout and as people have edited it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from core.cells import BadCell, Cell, decimal_mark, parse_decimal, text_of
from core.errors import BadFile
from core.limits import refusing_lack_of_memory
from core.tables import Sheet, cell_address
from core.units import MILLION
from meteringpoints.readers.report_layout import (
    POINT,
    SUM,
    Block,
    Column,
    find_blocks,
    find_columns,
    label_column,
)
from meteringpoints.readers.report_times import read_slots
from meteringpoints.readings import MOST_UKWH, Code, Energies, Qualities, Quality, Readings, Series, Source

_QUALITIES = {"": Quality.UNRATED, "L1": Quality.L1, "L2": Quality.L2, "L3": Quality.L3}
_SUM_TOLERANCE_KWH = 0.01


def is_report(sheet: Sheet) -> bool:
    return label_column(sheet) is not None


def read_report(name: str, sheet: Sheet) -> Readings:
    with refusing_lack_of_memory(name):
        return _Reader(name, sheet).read()


@dataclass(frozen=True)
class _Piece:
    """A column of one block. Its slots are still in the order of the rows."""

    series: Series
    rows: Sequence[int]
    column: int


class _Reader:
    def __init__(self, name: str, sheet: Sheet) -> None:
        self.name, self.sheet = name, sheet
        self.blocks = find_blocks(name, sheet)
        self.warnings: list[str] = []
        self.stale_sums: list[str] = []
        self.odd_qualities: dict[str, str] = {}  # the first place of each
        self.numbers: dict[Cell, float] = {"": np.nan}  # texts that were parsed already

    def read(self) -> Readings:
        pieces: dict[tuple[str, str, Code], list[_Piece]] = defaultdict(list)
        for block in self.blocks:
            columns = find_columns(self.name, self.sheet, block, self.warnings)
            slots = read_slots(self.name, self.sheet, block, columns)
            cells = list(zip(*(self.sheet.rows[row] for row in block.rows), strict=True))
            for column in columns:
                piece = self._piece(block, column, slots, cells)
                pieces[column.point, column.direction, column.code].append(piece)
                self._check_sum(block, piece)
        series = [self._join(own) for own in pieces.values()]
        if not any(each.quality.any() for each in series):
            raise BadFile(self.name, "", " ".join([_("The report holds no values."), *self.warnings[:1]]))

        for text, place in self.odd_qualities.items():
            self.warnings.append(
                _("%(place)s: the quality “%(text)s” is not known. Such values count as provisional (L3).")
                % {"place": place, "text": text}
            )
        if self.stale_sums:
            self.warnings.append(
                _("%(place)s: “Spaltensumme” is out of date and was ignored (columns: %(count)d).")
                % {"place": self.stale_sums[0], "count": len(self.stale_sums)}
            )
        return Readings(Source.REPORT, series, self.warnings)

    @cached_property
    def mark(self) -> str:
        rows = (self.sheet.rows[row][block.label_column + 1 :] for block in self.blocks for row in block.rows)
        return decimal_mark(set(chain.from_iterable(rows)), self.sheet.customary_mark)

    def _piece(
        self, block: Block, column: Column, slots: NDArray[np.int64], cells: list[tuple[Cell, ...]]
    ) -> _Piece:
        kwh = self._amounts(cells[column.index], block.rows, column.index)
        present = ~np.isnan(kwh)
        if (too_large := np.abs(kwh) > MOST_UKWH / MILLION).any():
            place = cell_address(block.rows[too_large.argmax()], column.index)
            raise BadFile(self.name, place, _("A quarter hour cannot have more than 100,000 kWh."))
        quality = present * np.uint8(Quality.UNRATED)
        if column.quality_index is not None and present.any():
            quality = present * self._qualities(
                cells[column.quality_index], block.rows, column.quality_index, present
            )
        ukwh = _to_ukwh(np.where(present, kwh, 0))
        place = cell_address(block.header[POINT], column.index)
        series = Series(column.point, column.direction, column.code, slots, ukwh, quality, place)
        return _Piece(series, block.rows, column.index)

    def _amounts(self, cells: tuple[Cell, ...], rows: Sequence[int], column: int) -> NDArray[np.float64]:
        """In kWh, with NaN for an empty cell."""
        if set(map(type, cells)) <= {float, int}:
            return np.array(cells, np.float64)
        amounts = [cell if type(cell) is float else self.numbers.get(cell) for cell in cells]
        for position in [position for position, amount in enumerate(amounts) if amount is None]:
            try:
                amounts[position] = self._number(cells[position])
            except BadCell as fault:
                raise BadFile(self.name, cell_address(rows[position], column), str(fault)) from None
        return np.array(amounts, np.float64)

    def _number(self, cell: Cell) -> float:
        if not isinstance(cell, str):
            return float(parse_decimal(cell))
        if cell not in self.numbers:
            self.numbers[cell] = float(parse_decimal(cell, self.mark)) if text_of(cell) else np.nan
        return self.numbers[cell]

    def _qualities(
        self, cells: tuple[Cell, ...], rows: Sequence[int], column: int, present: NDArray[np.bool_]
    ) -> Qualities:
        ratings = {cell: _QUALITIES.get(text_of(cell).upper(), Quality.NONE).value for cell in set(cells)}
        # Most columns have one quality throughout.
        rated = (
            bytes(ratings.values()) * len(cells)
            if len(ratings) == 1
            else bytes(map(ratings.__getitem__, cells))
        )
        quality = np.frombuffer(rated, np.uint8)
        if (odd := present & (quality == Quality.NONE)).any():
            position = odd.argmax()
            self.odd_qualities.setdefault(text_of(cells[position])[:20], cell_address(rows[position], column))
        return np.maximum(quality, np.uint8(Quality.L3))

    def _check_sum(self, block: Block, piece: _Piece) -> None:
        if SUM not in block.header:
            return
        try:
            stated_kwh = self._number(self.sheet.rows[block.header[SUM]][piece.column])
        except BadCell:
            return
        if abs(stated_kwh - self._join([piece]).ukwh.sum() / MILLION) > _SUM_TOLERANCE_KWH:
            self.stale_sums.append(cell_address(block.header[SUM], piece.column))

    def _join(self, pieces: list[_Piece]) -> Series:
        """One series in the order of time, in which a repeated value counts once."""
        first = pieces[0].series
        if len(pieces) == 1 and (np.diff(first.slots) > 0).all():
            return first
        slots, ukwh, quality = (
            np.concatenate([getattr(piece.series, name) for piece in pieces])
            for name in ("slots", "ukwh", "quality")
        )
        order = np.lexsort((-quality.astype(np.int8), slots))
        slots, ukwh, quality = slots[order], ukwh[order], quality[order]
        repeated = np.diff(slots, prepend=-1) == 0
        if (clash := repeated & (quality != Quality.NONE) & (np.diff(ukwh, prepend=0) != 0)).any():
            places = [cell_address(row, piece.column) for piece in pieces for row in piece.rows]
            earlier, later = sorted(order[clash.argmax() - 1 :][:2])
            cause = _("This quarter hour has another value in %(place)s.") % {"place": places[earlier]}
            raise BadFile(self.name, places[later], cause)
        return replace(first, slots=slots[~repeated], ukwh=ukwh[~repeated], quality=quality[~repeated])


def _to_ukwh(kwh: NDArray[np.float64]) -> Energies:
    """Rounds half away from zero. Workbooks hold floats, whose binary noise is rounded off first."""
    scaled = np.round(kwh * MILLION, 3)
    return np.trunc(scaled + np.copysign(0.5, scaled)).astype(np.int64)
