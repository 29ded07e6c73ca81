"""1,000 gifts by quarter hour on a day of 10,000 points, against a numpy copy of that matrix."""

import numpy as np

from allocation.gifts import GiftRows, Window, gifted_ukwh
from benchmarks.timing import best_seconds

POINTS, GIFTS, RECIPIENTS, QUARTER_HOURS = 10_000, 1_000, 5, 96


def measure() -> tuple[float, float]:
    """Seconds of processor time for the gifts and for the copy."""
    random = np.random.default_rng(1)
    shared_ukwh = random.integers(0, 400_000, (POINTS, QUARTER_HOURS))
    consumers = np.arange(GIFTS, POINTS)
    gifts = [
        GiftRows(producer, tuple(random.choice(consumers, RECIPIENTS, replace=False).tolist()))
        for producer in range(GIFTS)
    ]
    ours, baseline = best_seconds(
        lambda: gifted_ukwh(shared_ukwh, gifts, Window.QUARTER_HOUR), shared_ukwh.copy
    )
    return ours, baseline
