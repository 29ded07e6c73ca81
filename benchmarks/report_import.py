"""A month's report from bytes to committed rows, against python-calamine's bare read of it."""

import io
from datetime import UTC, date, datetime

import numpy as np
from python_calamine import CalamineWorkbook

from benchmarks.results import compare
from benchmarks.scratch import Scratch
from benchmarks.timing import best_times
from core.days import Period, first_slot
from core.tables import read_sheets
from members.models import Community
from meteringpoints.deliveries import Arrival, store_all
from meteringpoints.readers.report import read_report
from meteringpoints.readings import Code, Quality, Series
from meteringpoints.report_labels import SHEET_TITLE
from meteringpoints.writers.report import write_report

ROUNDS = 5
MONTH = Period.month_of(date(2026, 1, 1))


def _invented_series(consumers: int, plants: int) -> list[Series]:
    random = np.random.default_rng(1)
    slots = np.arange(first_slot(MONTH.start), first_slot(MONTH.end))
    daylight = np.maximum(20 - abs(np.arange(len(slots)) % 96 - 48), 0)
    used = random.integers(5, 300, (consumers, len(slots))) * 1_000
    fed_in = random.integers(0, 150, (plants, len(slots))) * daylight * 1_000
    offered = used * fed_in.sum(axis=0) // used.sum(axis=0)
    bought = np.minimum(offered, used)
    surplus = fed_in - fed_in * bought.sum(axis=0) // np.maximum(fed_in.sum(axis=0), 1)
    sides = {
        "consumption": {
            Code.MEASURED: used,
            Code.FACTORED: used,
            Code.OFFERED: offered,
            Code.BOUGHT: bought,
            Code.RENEWABLE: bought,
        },
        "generation": {Code.MEASURED: fed_in, Code.FACTORED: fed_in, Code.FACTORED_SURPLUS: surplus},
    }
    quality = np.full(len(slots), Quality.L1, np.uint8)
    return [
        Series(f"AT009999{side:05d}{row:020d}", direction, code, slots, matrix[row], quality, "")
        for side, (direction, matrices) in enumerate(sides.items())
        for row in range(len(matrices[Code.MEASURED]))
        for code, matrix in matrices.items()
    ]


def run(scratch: Scratch, points: int = 100) -> None:
    scratch.copy()
    content = write_report(_invented_series(points - points // 5, points // 5))
    # A community takes a file only once, so each round has its own.
    communities = [Community.objects.create(code=f"import-{serial}", kind="eeg") for serial in range(ROUNDS)]

    def import_report() -> None:
        readings = read_report("report.xlsx", next(read_sheets("report.xlsx", content, SHEET_TITLE)))
        now = datetime.now(UTC)
        store_all([Arrival("report.xlsx", content, readings, communities.pop())], now=now)

    def read_bare() -> None:
        CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(SHEET_TITLE).to_python()

    ours, bare = best_times(import_report, read_bare, rounds=ROUNDS)
    compare(
        f"a report of {points} points × {len(MONTH)} days",
        ours,
        "python-calamine's bare read",
        bare,
        at_most=2,
    )
