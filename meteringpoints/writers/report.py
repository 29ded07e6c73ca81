"""Writes invented values as a report of the EDA portal, in the layout of 2026."""

import io
from collections.abc import Sequence
from datetime import datetime

import numpy as np
import xlsxwriter

from core.days import slot_start
from core.units import MILLION
from meteringpoints.readings import Energies, Qualities, Quality, Series
from meteringpoints.report_labels import LABELS, SHEET_TITLE

_NOTE = "Erfundene Beispieldaten. Sie stammen von keinem Netzbetreiber."
_MARKS = {Quality.L1: "L1", Quality.L2: "L2", Quality.L3: "L3"}

Column = list[str | float]


def write_report(series: Sequence[Series]) -> bytes:
    """A row for each quarter hour from the first slot to the last. Equal series give equal bytes."""
    first = min(int(each.slots[0]) for each in series)
    count = max(int(each.slots[-1]) for each in series) + 1 - first
    times = [f"{slot_start(first + index):%d.%m.%Y %H:%M}" for index in range(count)]
    period = [f"{times[0]}:00", f"{times[-1]}:00"]
    columns: list[Column] = [
        [
            *("MeteringPointId", "Name", "Energydirection", "Report Filter Start", "Report Filter End"),
            *("Metering Interval", "MeterCode", "Spaltensumme / minimale Qualität", *times),
        ]
    ]
    totals: dict[str, Energies] = {}
    for each in series:
        ukwh, quality = np.zeros(count, np.int64), np.zeros(count, np.uint8)
        ukwh[each.slots - first], quality[each.slots - first] = each.ukwh, each.quality
        label = f"{LABELS[each.direction, each.code]} [KWH]"
        totals[label] = totals.get(label, 0) + ukwh
        header: Column = [each.point, "", each.direction.upper(), *period, "QH (viertelstündlich)", label]
        columns += [header + _amounts(ukwh, quality), ["MM", *[""] * (len(header) - 1), *_marks(quality)]]
    everywhere = np.full(count, Quality.UNRATED, np.uint8)
    columns += [
        ["TOTAL", "", "", *period, "", label, *_amounts(ukwh, everywhere)] for label, ukwh in totals.items()
    ]
    return _workbook(columns)


def _amounts(ukwh: Energies, quality: Qualities) -> Column:
    """The sum, then each value."""
    pairs = zip((ukwh / MILLION).tolist(), quality.tolist(), strict=True)
    return [int(ukwh.sum()) / MILLION, *(kwh if rating else "" for kwh, rating in pairs)]


def _marks(quality: Qualities) -> Column:
    """The lowest quality, then each value's."""
    ratings = quality.tolist()
    return [_MARKS.get(rating, "") for rating in (min(filter(None, ratings), default=Quality.NONE), *ratings)]


def _workbook(columns: list[Column]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.fromisoformat("2026-01-01")})
        sheet = book.add_worksheet(SHEET_TITLE)
        sheet.write_string(0, 0, _NOTE)
        sheet.set_column(0, 0, 30)
        for column, cells in enumerate(columns):
            for row, cell in enumerate(cells, start=1):
                if not isinstance(cell, str):
                    sheet.write_number(row, column, cell)
                elif cell:
                    sheet.write_string(row, column, cell)
    return content.getvalue()
