"""A day's gifts by quarter hour, from a tenth of the points, against a numpy copy of that matrix."""

import numpy as np

from allocation.gifts import GiftRows, Window, gifted_ukwh
from benchmarks.results import compare
from benchmarks.scratch import Scratch
from benchmarks.timing import best_times

RECIPIENTS, QUARTER_HOURS = 5, 96


def run(scratch: Scratch, points: int = 10_000) -> None:
    random = np.random.default_rng(1)
    shared_ukwh = random.integers(0, 400_000, (points, QUARTER_HOURS))
    consumers = np.arange(points // 10, points)
    gifts = [
        GiftRows(producer, tuple(random.choice(consumers, RECIPIENTS, replace=False).tolist()))
        for producer in range(points // 10)
    ]
    ours, baseline = best_times(
        lambda: gifted_ukwh(shared_ukwh, gifts, Window.QUARTER_HOUR), shared_ukwh.copy
    )
    compare(f"{len(gifts):,} gifts among {points:,} points", ours, "numpy copy of the matrix", baseline)
