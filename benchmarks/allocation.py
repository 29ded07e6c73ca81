"""Dynamic allocation of a month, against a numpy copy of that matrix."""

import numpy as np

from allocation.engine import allocate_dynamically, offers_of
from benchmarks.results import compare
from benchmarks.scratch import Scratch
from benchmarks.timing import best_times

DAYS, QUARTER_HOURS = 31, 96


def run(scratch: Scratch, points: int = 10_000) -> None:
    random = np.random.default_rng(1)
    feeds_in = random.random(points) < 0.2
    factors = random.choice([100, 100, 50, 33], points)
    measured_ukwh = random.integers(0, 400, (DAYS, points, QUARTER_HOURS))
    measured_ukwh *= 1_000
    # Supply exceeds demand around noon, falls short of it at dawn and dusk, and is nil at night.
    measured_ukwh[:, feeds_in] *= np.maximum(12 - abs(np.arange(QUARTER_HOURS) - 48) // 3, 0)

    def allocate() -> None:
        for day in measured_ukwh:
            allocate_dynamically(offers_of(day, factors), feeds_in)

    ours, baseline = best_times(allocate, measured_ukwh.copy)
    compare(
        f"allocating {points:,} points × {DAYS} days", ours, "numpy copy of the matrix", baseline, at_most=10
    )
