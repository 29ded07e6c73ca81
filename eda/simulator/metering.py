"""The simulated grid operator's values for one day, shared out dynamically."""

import zlib
from collections.abc import Callable, Sequence
from datetime import date

import numpy as np

from allocation import engine
from core.days import first_slot, quarter_hours
from eda.content import Slice
from eda.simulator.books import Trouble
from meteringpoints.readings import Code, Energies, Quality, Series

Meter = Callable[[str, bool, date], Energies]
"""The ukwh of each quarter hour, from a point's number, whether it feeds in, and the day."""


def invented_ukwh(point: str, feeds_in: bool, day: date) -> Energies:
    """Sun around noon or a household's noise, the same each time it is asked for."""
    random = np.random.default_rng(zlib.crc32(f"{point}{day}".encode()))
    hours = np.linspace(0, 24, quarter_hours(day), endpoint=False)
    if feeds_in:
        wh = np.maximum(1 - ((hours - 12.5) / 5) ** 2, 0) * random.uniform(300, 1200)
    else:
        wh = random.uniform(30, 170, len(hours))
    return wh.astype(np.int64) * 1000


def figures(
    slices: Sequence[Slice], day: date, meter: Meter, troubles: Sequence[Trouble]
) -> dict[str, list[Series]]:
    """By point. A late one is left out, though the others' shares count it already."""
    if not slices:
        return {}
    kinds = {each.point: each.kind for each in troubles if each.day == day}
    feeds_in = np.array([each.direction == "generation" for each in slices])
    measured = np.array(
        [meter(each.point, bool(feeds), day) for each, feeds in zip(slices, feeds_in, strict=True)]
    )
    measured[[kinds.get(each.point) in ("wrong", "provisional") for each in slices]] //= 2
    offers = engine.offers_of(measured, np.array([each.factor or 100 for each in slices]))
    factored = offers // engine.PERCENT
    shared = engine.allocate_dynamically(offers, feeds_in)
    slots = first_slot(day) + np.arange(quarter_hours(day))

    def series(row: int, terms: Slice) -> list[Series]:
        quality = np.full(
            len(slots), Quality.L3 if kinds.get(terms.point) == "provisional" else Quality.L1, np.uint8
        )
        values = {Code.MEASURED: measured[row], Code.FACTORED: factored[row]}
        if feeds_in[row]:
            values[Code.FACTORED_SURPLUS] = np.maximum(factored[row] - shared[row], 0)
        else:
            values[Code.BOUGHT] = shared[row]
        return [
            Series(terms.point, terms.direction, code, slots, ukwh, quality, "")
            for code, ukwh in values.items()
        ]

    return {
        each.point: series(row, each) for row, each in enumerate(slices) if kinds.get(each.point) != "late"
    }
