"""Plays the grid operator: shares out the invented readings and writes them as it would deliver them."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, time

import numpy as np

from allocation import engine
from backoffice.demo.cast import GRID_OPERATOR, Club, Point, points_of
from backoffice.demo.curves import measured_ukwh
from core import output
from core.days import VIENNA, Period, first_slot, slot_start
from core.units import rounded_kwh
from meteringpoints.readings import Code, Quality, Readings, Series, Source
from meteringpoints.writers.consumption_record import write_consumption_record
from meteringpoints.writers.report import write_report

Figures = dict[str, list[Series]]
"""Each point's series, by its number."""


def figures(club: Club, days: Period) -> Figures:
    points = points_of(club)
    measured = np.array([np.concatenate([measured_ukwh(point, day) for day in days]) for point in points])
    return shared_out(club, points, measured, days)


def shared_out(club: Club, points: list[Point], measured: engine.Matrix, days: Period) -> Figures:
    offers = engine.offers_of(measured, np.array([point.site.factors[club] for point in points]))
    factored = offers // engine.PERCENT
    shared = engine.allocate_dynamically(offers, np.array([point.feeds_in for point in points]))
    slots = np.arange(first_slot(days.start), first_slot(days.end))
    quality = np.full(len(slots), Quality.L1, np.uint8)

    def series(row: int, point: Point) -> list[Series]:
        values = {Code.MEASURED: measured[row], Code.FACTORED: factored[row]}
        if point.feeds_in:
            values[Code.FACTORED_SURPLUS] = factored[row] - shared[row]
        else:
            values[Code.BOUGHT] = shared[row]
        return [
            Series(point.number, point.direction, code, slots, v, quality, "") for code, v in values.items()
        ]

    return {point.number: series(row, point) for row, point in enumerate(points)}


def _during(series: Series, days: Period) -> engine.Flags:
    return (series.slots >= first_slot(days.start)) & (series.slots < first_slot(days.end))


def rated(series: Iterable[Series], days: Period, quality: Quality) -> list[Series]:
    """With another quality on those days. `Quality.NONE` leaves them out of the delivery."""
    return [
        replace(each, quality=np.where(_during(each, days), np.uint8(quality), each.quality))
        for each in series
    ]


def halved(series: Iterable[Series], days: Period, code: Code) -> list[Series]:
    """With one code wrong on those days, in a way that looks plausible until it is recomputed."""
    return [
        replace(each, ukwh=np.where(_during(each, days), each.ukwh // 2, each.ukwh))
        if each.code == code
        else each
        for each in series
    ]


def report(delivered: Figures) -> bytes:
    return write_report([each for series in delivered.values() for each in series])


def message(club: Club, series: list[Series], *, hour: int = 0) -> bytes:
    """Made right after its last day ends. A second message about the same day needs a later `hour`."""
    created_at = datetime.combine(slot_start(int(series[0].slots[-1]) + 1).date(), time(hour), VIENNA)
    readings = Readings(
        Source.XML,
        series,
        created_at=created_at,
        sender=GRID_OPERATOR,
        receiver=club.partner_id,
        message_id=f"{GRID_OPERATOR}{created_at:%Y%m%d%H%M%S}000{series[0].point[-10:]}",
        ec_id=club.ec_id,
    )
    return write_consumption_record(readings)


def plain_table(delivered: Figures) -> bytes:
    measured = [each for series in delivered.values() for each in series if each.code == Code.MEASURED]
    starts = [slot_start(slot).isoformat(timespec="minutes") for slot in measured[0].slots.tolist()]
    rows = [
        {"metering_point": series.point, "start": start, "kwh": rounded_kwh(ukwh)}
        for series in measured
        for start, ukwh in zip(starts, series.ukwh.tolist(), strict=True)
    ]
    return output.render(["metering_point", "start", "kwh"], rows, "csv")
