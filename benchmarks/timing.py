"""Processor time, which other work on the machine disturbs less than it does the clock."""

import time
from collections.abc import Callable


def best_seconds(*jobs: Callable[[], object], rounds: int = 5) -> list[float]:
    """The shortest time of each job. They take turns, so that all meet the same conditions."""
    return [
        min(times) for times in zip(*([_seconds(job) for job in jobs] for _ in range(rounds)), strict=True)
    ]


def _seconds(job: Callable[[], object]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start
