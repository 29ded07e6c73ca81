"""The country's month in stages. Each is reached once in a run, and kept as a database to copy from."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.country import MONTH, Country, morning_of
from benchmarks.scratch import Scratch, in_a_process, vacuum
from benchmarks.timing import Time, peak_megabytes, timed
from billing.closing import close_months, communities_to_close
from billing.settlement import settle
from core.days import Period
from core.inputs import files_at
from meteringpoints.importing import import_energy

TODAY = MONTH.end + timedelta(days=5)


class Stage(NamedTuple):
    """With the time and memory of the process that led to it."""

    database: str
    time: Time
    megabytes: int


@cache
def founded(scratch: Scratch, points: int) -> Stage:
    return _reach(scratch, None, partial(Country(points).found, MONTH))


@cache
def reported(scratch: Scratch, points: int) -> Stage:
    """All days but the last are stored."""
    days = Period(MONTH.start, MONTH.last_day)
    return _reach(scratch, founded(scratch, points), partial(Country(points).deliver, days))


@cache
def delivered(scratch: Scratch, points: int) -> Stage:
    """The last day has come as XML messages."""
    with as_files(Country(points).messages(MONTH.last_day)) as folder:
        return _reach(scratch, reported(scratch, points), partial(import_folder, folder))


@cache
def settled(scratch: Scratch, points: int) -> Stage:
    return _reach(scratch, delivered(scratch, points), partial(settle, today=TODAY))


@cache
def closed(scratch: Scratch, points: int) -> Stage:
    return _reach(scratch, settled(scratch, points), partial(close_all, MONTH))


@cache
def corrected(scratch: Scratch, points: int) -> Stage:
    """A day has been delivered anew for a tenth of the clubs and the BEG, and the month is closed again."""
    with as_files(Country(points).messages(MONTH.last_day, corrected=True)) as folder:
        return _reach(scratch, closed(scratch, points), partial(_correct, folder))


@contextmanager
def as_files(messages: Iterable[tuple[str, bytes]]) -> Iterator[Path]:
    with TemporaryDirectory(prefix="teilstrom-benchmark-") as folder:
        for name, content in messages:
            Path(folder, name).write_bytes(content)
        yield Path(folder)


def import_folder(folder: Path) -> None:
    files = files_at([folder])
    summary = import_energy(files, now=morning_of(TODAY))
    assert summary.imported == len(files), summary.refused[:1]


def close_all(month: Period) -> None:
    result = close_months(list(communities_to_close(month)), month, today=month.end + (TODAY - MONTH.end))
    assert result.issued, "no document was issued"
    assert not result.held, result.held[0]


def _correct(folder: Path) -> None:
    import_folder(folder)
    close_all(MONTH)


def _reach(scratch: Scratch, start: Stage | None, job: Callable[[], object]) -> Stage:
    database = scratch.copy(start.database if start else None)
    stage = Stage(database, *in_a_process(_measured, job))
    vacuum()
    return stage


def _measured(job: Callable[[], object]) -> tuple[Time, int]:
    return timed(job), peak_megabytes()
