"""Invented ConsumptionRecord messages."""

from datetime import UTC, date, datetime

import numpy as np

from core.days import first_slot, quarter_hours
from meteringpoints.readings import Code, Quality, Readings, Series, Source
from meteringpoints.writers.consumption_record import write_consumption_record
from tests.factories import point_number

POINT = point_number(1)
DAY = date(2026, 3, 2)


def record(
    point=POINT, day=DAY, *, ukwh=250_000, direction="consumption", codes=None, simulated=False, **header
):
    """One day on which each code has `ukwh`, a number or one for each quarter hour."""
    slots = first_slot(day) + np.arange(quarter_hours(day))
    energies, qualities = np.full(len(slots), ukwh), np.full(len(slots), Quality.L1, np.uint8)
    series = [
        Series(point, direction, code, slots, energies, qualities, "") for code in codes or [Code.MEASURED]
    ]
    header = {
        "created_at": datetime(2026, 11, 1, 9, tzinfo=UTC),
        "sender": "AT009999",
        "receiver": "RC100001",
        "message_id": f"M{day:%Y%m%d}{point[-8:]}",
    } | header
    return write_consumption_record(Readings(Source.XML, series, **header), simulated=simulated)
