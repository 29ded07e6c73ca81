"""Builds small reports of the EDA portal from invented values, as rows that a test can then edit."""

import csv
import io
from datetime import date, datetime, time

import xlsxwriter

from core.days import first_slot, quarter_hours, slot_start

CONSUMED = "Gesamtverbrauch lt. Messung (bei Teilnahme gem. Erzeugung) [KWH]"
BOUGHT = "Eigendeckung gemeinschaftliche Erzeugung [KWH]"
FED_IN = "Gesamte gemeinschaftliche Erzeugung [KWH]"
SURPLUS = "Gesamt/Überschusserzeugung, Gemeinschaftsüberschuss [KWH]"
HEADER_ROWS = 7


def report_rows(days, columns, *, layout=2026):
    """`columns` holds (point number, label, kWh), where kWh is one amount or a function of the row's index.

    The layout of 2022 has no qualities; that of 2026 has other labels, and its times are text.
    """
    starts = [
        slot_start(first_slot(day) + index).replace(tzinfo=None)
        for day in days
        for index in range(quarter_hours(day))
    ]
    if layout == 2026:
        labels = ["MeteringPointId", "Name", "Energydirection", "Metering Interval", "MeterCode"]
        times = [f"{start:%d.%m.%Y %H:%M}" for start in starts]
    else:
        labels = ["MeteringpointID", "Name", "Energy direction", "Metering Interval", "Metercode"]
        times = [start.date() if start.time() == time() else start for start in starts]
    table = [["Erfundene Daten", *labels, "Spaltensumme", *times]]
    for number, label, kwh in columns:
        values = [kwh(index) if callable(kwh) else kwh for index in range(len(starts))]
        direction = "GENERATION" if label in (FED_IN, SURPLUS) else "CONSUMPTION"
        total = sum(value for value in values if value != "")
        table.append(["", number, "", direction, "QH (viertelstündlich)", label, total, *values])
        if layout > 2022:
            table.append(["", "MM", "", "", "", "", "L1", *("" if value == "" else "L1" for value in values)])
    table.append(["", "TOTAL", "", "", "", CONSUMED, 0.0, *[0.0] * len(starts)])
    return [list(row) for row in zip(*table, strict=True)]


def as_workbook(rows, title="Energiedaten", **options):
    content = io.BytesIO()
    options |= {"in_memory": True, "default_date_format": "dd.mm.yyyy hh:mm"}
    with xlsxwriter.Workbook(content, options) as book:
        book.add_worksheet("Übersicht").write(0, 0, "Summen")
        sheet = book.add_worksheet(title)
        for index, row in enumerate(rows):
            sheet.write_row(index, 0, row)
    return content.getvalue()


def as_german_csv(rows):
    def shown(cell):
        if isinstance(cell, date | datetime):
            return f"{cell:%d.%m.%Y %H:%M}"
        return str(cell).replace(".", ",") if isinstance(cell, float) else cell

    text = io.StringIO()
    csv.writer(text, delimiter=";").writerows([[shown(cell) for cell in row] for row in rows])
    return text.getvalue().encode("cp1252")
