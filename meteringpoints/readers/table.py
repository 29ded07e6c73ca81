"""The plain table of readings: a row per metering point and quarter hour."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from datetime import datetime
from itertools import count
from operator import itemgetter
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from numpy.typing import NDArray

from core import cells
from core.cells import BadCell, Cell
from core.days import SLOT_SECONDS, VIENNA
from core.errors import BadFile, refuse_all
from core.headers import Table, find_table, fold, is_sum_label
from core.identifiers import clean_metering_point
from core.limits import refusing_lack_of_memory
from core.tables import Sheet
from core.units import MILLION, to_millionths
from meteringpoints.readings import MOST_UKWH, Code, Quality, Readings, Series, Source

Numbers = NDArray[np.int64]

POINT_HEADINGS = (
    "Zählpunkt", "Zählpunktnummer", "Zählpunktbezeichnung", "Zählpunkt-Nr.", "Zählpunkt-ID", "ZP", "ZPN",
    "metering point ID",
)  # fmt: skip
_HEADINGS = {
    "metering_point": POINT_HEADINGS,
    "start": (
        "Beginn", "von", "ab", "from", "Startzeit", "start time", "Zeit von", "Zeitpunkt", "Zeitstempel",
        "timestamp", "Datum/Uhrzeit", "Datum/Zeit", "Uhrzeit", "Zeit", "time",
    ),
    "date": ("Datum", "Tag", "day"),
    "kwh": (
        "Wert", "Wert kWh", "Menge", "Menge kWh", "Energie", "Energie kWh", "Messwert", "Messwert kWh",
        "Verbrauch", "Verbrauch kWh", "energy kWh", "value",
    ),
    "quality": ("Qualität", "Datenqualität", "Messmethode", "MM"),
}  # fmt: skip
_QUALITIES = {"": Quality.UNRATED, "l1": Quality.L1, "l2": Quality.L2, "l3": Quality.L3}
_NO_VALUE = np.iinfo(np.int64).min


def is_table(sheet: Sheet) -> bool:
    table = find_table("", sheet, _HEADINGS)
    return table is not None and "kwh" in table.columns


def read_table(name: str, sheet: Sheet) -> Readings:
    with refusing_lack_of_memory(name):
        return _read(name, sheet)


def _read(name: str, sheet: Sheet) -> Readings:
    if not (table := find_table(name, sheet, _HEADINGS)):
        raise BadFile(name, sheet.title, _("No row has the headings metering_point, start and kwh."))
    time_keys: list[str] = [key for key in ("date", "start") if key in table.columns] or ["start"]
    table.require(["metering_point", *time_keys, "kwh"])
    reader = _ColumnReader(table)
    day_first = cells.day_comes_first(table.distinct(*time_keys))
    mark = cells.decimal_mark(table.distinct("kwh"), sheet.customary_mark)

    numbers: dict[str, int] = defaultdict(count().__next__)
    points = reader.read(["metering_point"], lambda cell: numbers[clean_metering_point(cells.text_of(cell))])
    slot_pairs = reader.read(time_keys, lambda *parts: _slots(_start(parts, day_first)), failed=(0, 0))
    ukwh = reader.read(["kwh"], lambda cell: _energy(cell, mark))
    quality = np.full(len(points), Quality.UNRATED, np.int64)
    if "quality" in table.columns:
        quality = reader.read(["quality"], _quality)
    refuse_all(reader.problems)

    slots = _place_doubled_hour(reader, time_keys[-1], points, slot_pairs)
    kept = _without_repeats(reader, points, slots, ukwh, quality)
    refuse_all(reader.problems)
    if not len(kept):
        raise BadFile(name, sheet.title, _("The table holds no readings."))
    names = list(numbers)
    series = [
        Series(
            point=names[points[rows[0]]],
            direction="",
            code=Code.MEASURED,
            slots=slots[rows],
            ukwh=ukwh[rows],
            quality=quality[rows].astype(np.uint8),
            place=table.place(reader.rows[rows.min()]),
        )
        for rows in np.split(kept, np.flatnonzero(np.diff(points[kept])) + 1)
    ]
    return Readings(Source.TABLE, series)


class _ColumnReader:
    """Turns columns into arrays, and parses each different cell only once."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.problems: list[BadFile] = []
        column = table.columns["metering_point"]
        points = table.distinct("metering_point")
        doubtful = {cell for cell in points if not cells.text_of(cell) or _names_a_sum(cell)}
        doubtful.add(table.headings[column])
        self.rows = [row for row, line in table.body() if line[column] not in doubtful or self._counts(line)]

    def _counts(self, line: list[Cell]) -> bool:
        is_sum = any(is_sum_label(line[index]) for index in self.table.columns.values())
        return not (is_sum or self.table.is_filler(line))

    def read(self, keys: list[str], parse: Callable[..., Any], failed: Any = 0) -> Numbers:
        """What `parse` makes of the cells in these columns, for each row."""
        pick = itemgetter(*(self.table.columns[key] for key in keys))
        codes: dict[Hashable, int] = defaultdict(count().__next__)
        picked = map(pick, map(self.table.sheet.rows.__getitem__, self.rows))
        code_of_row = np.fromiter(map(codes.__getitem__, picked), np.int64, len(self.rows))
        values, causes = [], {}
        for cell, code in codes.items():
            try:
                values.append(parse(*cell) if isinstance(cell, tuple) else parse(cell))
            except (BadCell, ValidationError) as fault:
                causes[code] = fault.messages[0] if isinstance(fault, ValidationError) else str(fault)
                values.append(failed)
        if causes:
            first_rows = np.unique(code_of_row, return_index=True)[1]
            for code, cause in causes.items():
                self.report(first_rows[code], keys[-1], cause)
        return np.array(values or [failed], np.int64)[code_of_row]

    def report(self, position: int, key: str, cause: str) -> None:
        self.problems.append(self.table.problem(self.rows[position], key, cause))


def _names_a_sum(cell: Cell) -> bool:
    """The letters in a metering point's number may spell anything."""
    try:
        clean_metering_point(cells.text_of(cell))
    except ValidationError:
        return is_sum_label(cell)
    return False


def _start(parts: tuple[Cell, ...], day_first: bool | None) -> datetime:
    """From one cell, or from a date and a second cell that holds the time or the whole moment."""
    if len(parts) == 1:
        return cells.parse_datetime(parts[0], day_first)
    try:
        clock = cells.parse_time(parts[1])
    except BadCell as not_a_time:
        try:
            return cells.parse_datetime(parts[1], day_first)
        except BadCell:
            raise not_a_time from None
    return datetime.combine(cells.parse_date(parts[0], day_first), clock)


def _slots(start: datetime) -> tuple[int, int]:
    """The earliest and latest slot that this can mean. They differ in the hour that autumn has twice."""
    if not 2000 <= start.year < 2100:
        raise BadCell(_("“%(text)s” is not between the years 2000 and 2099."), start)
    early, late = (int(start.replace(tzinfo=start.tzinfo or VIENNA, fold=n).timestamp()) for n in (0, 1))
    if early > late:
        raise BadCell(_("“%(text)s” does not exist in Vienna: the clocks go forward in that hour."), start)
    if early % SLOT_SECONDS:
        raise BadCell(_("“%(text)s” is not the start of a quarter hour."), start)
    return early // SLOT_SECONDS, late // SLOT_SECONDS


def _energy(cell: Cell, mark: str) -> int:
    if not cells.text_of(cell):
        return _NO_VALUE
    kwh = cells.parse_decimal(cell, mark)
    if abs(kwh) * MILLION > MOST_UKWH:
        raise BadCell(_("%(text)s kWh is too much for a quarter hour."), cell)
    return to_millionths(kwh)


def _quality(cell: Cell) -> Quality:
    if fold(cell) not in _QUALITIES:
        raise BadCell(_("“%(text)s” is not a quality. Write L1, L2 or L3, or leave the cell empty."), cell)
    return _QUALITIES[fold(cell)]


def _place_doubled_hour(reader: _ColumnReader, key: str, points: Numbers, slot_pairs: Numbers) -> Numbers:
    """Each row's slot. Of two rows with the same Vienna time in autumn, the first is summer time."""
    slots = slot_pairs[:, 0].copy()
    hours: dict[tuple[int, int], dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position in np.flatnonzero(slots != slot_pairs[:, 1]).tolist():
        hours[points[position], slots[position] // 4][slots[position]].append(position)
    for hour in hours.values():
        in_time_order = [hour[slot] for slot in sorted(hour)]
        paired = all(len(positions) % 2 == 0 for positions in in_time_order)
        if paired and all(sorted(in_time_order, key=itemgetter(n)) == in_time_order for n in (0, 1)):
            winter = [position for positions in in_time_order for position in positions[1::2]]
            slots[winter] = slot_pairs[winter, 1]
        else:
            cause = _(
                "This hour comes twice when the clocks go back. "
                "List it twice in order, or add +02:00 or +01:00 to the time."
            )
            reader.report(in_time_order[0][0], key, cause)
    refuse_all(reader.problems)
    return slots


def _without_repeats(
    reader: _ColumnReader, points: Numbers, slots: Numbers, ukwh: Numbers, quality: Numbers
) -> Numbers:
    """The positions of the rows that count, by point and slot. Of equal rows the best quality counts."""
    order = np.lexsort((-quality, slots, points))
    order = order[ukwh[order] != _NO_VALUE]
    repeats = np.flatnonzero((np.diff(points[order]) == 0) & (np.diff(slots[order]) == 0)) + 1
    for index in repeats[ukwh[order[repeats]] != ukwh[order[repeats - 1]]]:
        first, second = sorted(order[index - 1 : index + 1])
        cause = _("Row %(number)d has another value for the same metering point and quarter hour.")
        reader.report(second, "kwh", cause % {"number": reader.rows[first] + 1})
    return np.delete(order, repeats)
