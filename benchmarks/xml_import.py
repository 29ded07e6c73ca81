"""A day's messages from files to committed rows, against lxml's bare parse of those files."""

from functools import partial
from pathlib import Path

from lxml import etree

from benchmarks import month
from benchmarks.country import MONTH, Country, morning_of
from benchmarks.results import compare
from benchmarks.scratch import Scratch
from benchmarks.timing import best_times, timed
from eda import exchange
from eda.transports import folders


def run(scratch: Scratch, points: int = 10_000) -> None:
    start = month.reported(scratch, points)
    with month.as_files(Country(points).messages(MONTH.last_day)) as folder:
        paths = list(folder.iterdir())
        with scratch.using_copy(start.database):
            (bare,) = best_times(partial(_parse, paths), rounds=2)
            by_command = timed(partial(month.import_folder, folder))
        with scratch.using_copy(start.database):
            for path in paths:
                (folders.inbox() / path.name).write_bytes(path.read_bytes())
            by_night = timed(partial(_fetch, len(paths)))
    for way, ours in (("by import_energy", by_command), ("from the EDA inbox", by_night)):
        compare(f"{len(paths):,} messages {way}", ours, "lxml's bare parse", bare, at_most=4)


def _parse(paths: list[Path]) -> None:
    for path in paths:
        etree.fromstring(path.read_bytes())


def _fetch(expected: int) -> None:
    received = exchange.fetch(morning_of(month.TODAY))
    assert received.processed == expected, received.problems[:1]
