"""Stores invented quarter-hour values the way an import does."""

import itertools
from datetime import UTC, datetime
from decimal import Decimal

import numpy as np

from core.days import first_slot, quarter_hours
from core.units import to_millionths
from meteringpoints.deliveries import Arrival, store_all
from meteringpoints.readings import Code, Quality, Readings, Series, Source

NOW = datetime(2026, 12, 1, 6, tzinfo=UTC)
_serials = itertools.count()


def day_series(point, day, code, kwh, quality=Quality.L1):
    """`kwh` is one amount for every quarter hour, or {index: amount} with zeros elsewhere; None is no value.

    `quality` is one for all, or {index: quality} with L1 elsewhere.
    """
    indexes = range(quarter_hours(day))
    amounts = [kwh.get(index, 0) if isinstance(kwh, dict) else kwh for index in indexes]
    qualities = [
        quality.get(index, Quality.L1) if isinstance(quality, dict) else quality for index in indexes
    ]
    present = np.array([amount is not None for amount in amounts]) & (np.array(qualities) != Quality.NONE)
    return Series(
        point=point.number,
        direction=point.direction,
        code=code,
        slots=first_slot(day) + np.array(indexes),
        ukwh=np.array([to_millionths(Decimal(amount or 0)) for amount in amounts]) * present,
        quality=np.array(qualities, np.uint8) * present,
        place="test",
    )


def store(series, *, community=None, created_at=None, now=NOW, confirmed=False):
    """As a new file: a table without `community`, an XML message with `created_at`, otherwise a report."""
    source = Source.XML if created_at else Source.REPORT if community else Source.TABLE
    name = f"delivery-{next(_serials)}"
    readings = Readings(source, list(series), created_at=created_at)
    return store_all([Arrival(name, name.encode(), readings, community)], now=now, confirmed=confirmed)[0]


def deliver(point, day, measured, *, community=None, shared=None, factored=None, quality=Quality.L1, **how):
    """Store one point's day; a later call replaces an earlier one. See `day_series` and `store`.

    `shared` is the grid operator's figure for bought or sold, and needs `community`.
    """
    series = [day_series(point, day, Code.MEASURED, measured, quality)]
    if factored is not None:
        series.append(day_series(point, day, Code.FACTORED, factored, quality))
    if shared is not None and point.feeds_in:
        code = Code.SURPLUS if factored is None else Code.FACTORED_SURPLUS
        surplus = day_series(point, day, code, shared, quality)
        surplus.ukwh[:] = (series[-1].ukwh - surplus.ukwh) * (surplus.quality != Quality.NONE)
        series.append(surplus)
    elif shared is not None:
        series.append(day_series(point, day, Code.BOUGHT, shared, quality))
    return store(series, community=community, **how)
