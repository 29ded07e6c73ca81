"""The month's work at one size against a tenth of it, and the memory of each process."""

from benchmarks import month
from benchmarks.results import compare, show, verdict
from benchmarks.scratch import Scratch
from benchmarks.timing import Time

MOST_MEGABYTES = 1_000
STAGES = {
    "load the set-up file and the member list": month.founded,
    "invent and store 30 days": month.reported,
    "import a day's messages": month.delivered,
    "settle 31 days": month.settled,
    "close": month.closed,
    "import corrections and close again": month.corrected,
}


def run(scratch: Scratch, points: int = 10_000) -> None:
    tenth = max(points // 10, 5)
    small, large = ([stage(scratch, size) for stage in STAGES.values()] for size in (tenth, points))
    for name, few, many in zip(STAGES, small, large, strict=True):
        show(f"{name}: {many.time}, {many.time.clock / few.time.clock:.1f}×, {many.megabytes} MB")
    ours, theirs = (sum((stage.time for stage in stages), Time()) for stages in (large, small))
    compare(f"all of it for {points:,} points", ours, f"for {tenth:,} points", theirs, at_most=12)
    peak = max(stage.megabytes for stage in large)
    show(f"largest process: {peak} MB; {verdict(f'under {MOST_MEGABYTES:,} MB', peak < MOST_MEGABYTES)}")
