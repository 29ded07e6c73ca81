"""Times work by the clock and in processor time, which other work on the machine disturbs less."""

import resource
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from django.db import connection


@dataclass(frozen=True)
class Time:
    """In seconds. `processor` includes ended child processes, and on Linux a local PostgreSQL server."""

    clock: float = 0
    processor: float = 0

    def __add__(self, other: "Time") -> "Time":
        return Time(self.clock + other.clock, self.processor + other.processor)

    def __str__(self) -> str:
        return f"{self.clock:.3f} s (processor {self.processor:.3f} s)"


def timed(job: Callable[[], object]) -> Time:
    processor, clock = _processor_seconds(), time.perf_counter()
    job()
    return Time(time.perf_counter() - clock, _processor_seconds() - processor)


def best_times(*jobs: Callable[[], object], rounds: int = 5) -> list[Time]:
    """The shortest time of each job. They take turns, so that all meet the same conditions."""
    columns = zip(*([timed(job) for job in jobs] for _ in range(rounds)), strict=True)
    return [Time(min(t.clock for t in times), min(t.processor for t in times)) for times in columns]


def peak_megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (
        2**20 if sys.platform == "darwin" else 2**10
    )


def _processor_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    own = time.process_time() + children.ru_utime + children.ru_stime
    if connection.vendor == "postgresql":
        connection.ensure_connection()
        backend = Path("/proc", str(connection.connection.info.backend_pid))
        with suppress(OSError):
            if (backend / "comm").read_text().startswith("postgres"):
                return own + int((backend / "schedstat").read_text().split()[0]) / 1e9
    return own
