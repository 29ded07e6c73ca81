"""Two processes against one, on the batches that the night hands to its workers."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from benchmarks import month
from benchmarks.results import show, verdict
from benchmarks.scratch import Scratch, processes, use
from billing import settlement
from invoices import finishing
from invoices.models import Document
from invoices.pdf import render_pdf

GOAL = 1.7
MOST_DOCUMENTS = 200


def run(scratch: Scratch, points: int = 10_000) -> None:
    use(closed := month.closed(scratch, points).database)
    ids = Document.objects.order_by("pk").values_list("pk", flat=True)[:MOST_DOCUMENTS]
    jobs = [partial(_finish, batch) for batch in finishing.batches(Document.objects.filter(pk__in=ids))]
    gain = _gain(scratch, f"{len(ids)} PDFs with their mails", closed, jobs)
    show(f"    {gain:.2f}×; {verdict(f'at least {GOAL}×', gain >= GOAL)}")

    use(delivered := month.delivered(scratch, points).database)
    batches = [
        partial(settlement.settle_days, *batch, today=month.TODAY)
        for batch in settlement.batches(today=month.TODAY)
    ]
    show(f"    {_gain(scratch, f'settling {points:,} points', delivered, batches):.2f}×")


def _gain(scratch: Scratch, work: str, database: str, jobs: Sequence[Callable[[], Any]]) -> float:
    seconds = []
    for count in (1, 2):
        with scratch.using_copy(database), processes(count) as workers:
            for started in [workers.submit(_warm_up) for _ in range(count)]:
                started.result()
            start = time.perf_counter()
            for done in [workers.submit(job) for job in jobs]:
                done.result()
            seconds.append(time.perf_counter() - start)
    show(f"{work}: {seconds[0]:.1f} s with one worker, {seconds[1]:.1f} s with two")
    return seconds[0] / seconds[1]


def _warm_up() -> None:
    """A worker that has run for a while has loaded WeasyPrint and its fonts."""
    if document := Document.objects.first():
        render_pdf(document.content)


def _finish(ids: list[int]) -> None:
    faults = finishing.finish(ids)
    assert not faults, faults[0]
