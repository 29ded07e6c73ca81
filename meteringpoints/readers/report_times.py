"""Turns the Vienna times in a report's first column into slots."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from functools import cache, partial

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from core.cells import BadCell, Cell, day_comes_first, parse_datetime
from core.days import SLOT_SECONDS, VIENNA, slot_start
from core.errors import BadFile
from core.tables import Sheet, cell_address
from meteringpoints.readers.report_layout import Block, Column

_PORTAL_TIME = re.compile(r"(\d\d)\.(\d\d)\.(\d{4}) (\d\d:\d\d(?::\d\d)?)", re.ASCII)
_HOUR = 4


def read_slots(name: str, sheet: Sheet, block: Block, columns: Sequence[Column]) -> NDArray[np.int64]:
    """The slot of each data row. They may repeat and come in any order."""
    cells = [sheet.rows[row][block.label_column] for row in block.rows]
    day_first = cache(partial(day_comes_first, cells))
    slots = []
    doubtful: dict[int, tuple[Cell, ...]] = {}
    for position, (row, cell) in enumerate(zip(block.rows, cells, strict=True)):
        try:
            if cell == "":
                raise BadCell(
                    _("This row has no time. If it holds sums, delete it or label it “Summe”."), cell
                )
            slot, comes_twice = _slot(_plain_moment(cell) or parse_datetime(cell, day_first()), cell)
        except BadCell as fault:
            raise BadFile(name, cell_address(row, block.label_column), str(fault)) from None
        slots.append(slot)
        if comes_twice:
            doubtful[position] = tuple(sheet.rows[row][column.index] for column in columns)
    result = np.array(slots, np.int64)
    result[sorted(_in_second_hour(slots, doubtful))] += _HOUR

    steps = np.diff(np.unique(result))
    if len(steps) > 1 and steps.min() > 1:
        place = cell_address(block.rows[1], block.label_column)
        raise BadFile(name, place, _("The rows are more than a quarter hour apart."))
    return result


def _plain_moment(cell: Cell) -> datetime | None:
    """A short cut for the portal's own spellings: the general parser takes five times as long."""
    if isinstance(cell, datetime) and not cell.microsecond:
        return cell
    if isinstance(cell, str) and (match := _PORTAL_TIME.fullmatch(cell)):
        with suppress(ValueError):
            return datetime.fromisoformat(f"{match[3]}-{match[2]}-{match[1]}T{match[4]}")
    return None


def _slot(moment: datetime, cell: Cell) -> tuple[int, bool]:
    """The first slot that starts at this time, and whether another does an hour later."""
    if not 2000 <= moment.year < 2100:
        raise BadCell(_("“%(text)s” does not lie in the years 2000 to 2099."), cell)
    slot, rest = divmod(int(moment.replace(tzinfo=moment.tzinfo or VIENNA).timestamp()), SLOT_SECONDS)
    if rest:
        raise BadCell(_("“%(text)s” is not the start of a quarter hour."), cell)
    if moment.tzinfo or moment.hour != 2:
        return slot, False
    if slot_start(slot).hour != 2:
        raise BadCell(_("“%(text)s” does not exist in Vienna, where the clocks went forward."), cell)
    return slot, slot_start(slot + _HOUR).hour == 2


def _in_second_hour(slots: list[int], doubtful: dict[int, tuple[Cell, ...]]) -> set[int]:
    """Which of the rows from 02:00 to 02:45 on an autumn day belong to winter time.

    `doubtful` holds their values by position. Rows may have been repeated, sorted or deleted.
    """
    positions_by_slot = defaultdict(list)
    for position in doubtful:
        positions_by_slot[slots[position]].append(position)
    second = set()
    for slot, (first, *others) in positions_by_slot.items():
        # A copy of the first row stays with it, unless both hours really have the same values.
        second.update([each for each in others if doubtful[each] != doubtful[first]] or others)
        before = [slots[each] for each in range(first - _HOUR, first) if each in doubtful]
        if not others and any(slot < earlier < slot + _HOUR for earlier in before):
            second.add(first)  # the clock has gone back, and this row's twin is missing
    for start in doubtful:
        both_hours = range(start, start + 2 * _HOUR)
        intact = [*range(slots[start], slots[start] + _HOUR)] * 2
        stands_alone = start - 1 not in doubtful and both_hours.stop not in doubtful
        if stands_alone and [slots[each] for each in both_hours if each in doubtful] == intact:
            second.difference_update(both_hours[:_HOUR])
            second.update(both_hours[_HOUR:])
    return second
