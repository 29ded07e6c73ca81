"""Dynamic allocation of 10,000 points × 31 days, against a numpy copy of that matrix."""

import numpy as np

from allocation.engine import allocate_dynamically, offers_of
from benchmarks.timing import best_seconds

POINTS, DAYS, QUARTER_HOURS = 10_000, 31, 96


def measure() -> tuple[float, float]:
    """Seconds of processor time for the engine and for the copy."""
    random = np.random.default_rng(1)
    feeds_in = random.random(POINTS) < 0.2
    factors = random.choice([100, 100, 50, 33], POINTS)
    measured_ukwh = random.integers(0, 400, (DAYS, POINTS, QUARTER_HOURS))
    measured_ukwh *= 1_000
    # Supply exceeds demand around noon, falls short of it at dawn and dusk, and is nil at night.
    measured_ukwh[:, feeds_in] *= np.maximum(12 - abs(np.arange(QUARTER_HOURS) - 48) // 3, 0)

    def allocate() -> None:
        for day in measured_ukwh:
            allocate_dynamically(offers_of(day, factors), feeds_in)

    ours, baseline = best_seconds(allocate, measured_ukwh.copy)
    return ours, baseline
