"""Two ordinary nights after a year of history, against the same nights after a month."""

from collections import defaultdict
from datetime import date, timedelta
from functools import partial

from django.db.models import F

from benchmarks import month
from benchmarks.country import MONTH, Country
from benchmarks.results import compare, show
from benchmarks.scratch import Scratch, in_a_process, vacuum
from benchmarks.timing import Time, timed
from billing.fees.charging import charge_fees
from core.days import ONE_DAY, Period, add_months
from eda.transports import folders
from invoices.files import ensure_file
from invoices.mailing import withhold_documents
from invoices.models import Document, DocumentFile
from nightly import running
from nightly.following import follow
from nightly.models import Night, Part, State

# Both histories end with these days. The night after them verifies everything and is not timed.
_RUNNING = Period(MONTH.end, MONTH.end + timedelta(days=10))
_TIMED = Period(_RUNNING.end + ONE_DAY, _RUNNING.end + 3 * ONE_DAY)
_SLOWEST_SHOWN = 5


def run(scratch: Scratch, points: int = 1_000) -> None:
    results = []
    for months in (12, 1):
        with scratch.using_copy():
            in_a_process(_build_history, Country(points), months)
            results.append(in_a_process(_timed_nights, Country(points)))
    (ours, our_steps), (theirs, their_steps) = results
    for step in sorted(our_steps, key=our_steps.__getitem__, reverse=True)[:_SLOWEST_SHOWN]:
        show(f"{step}: {our_steps[step]:.2f} s against {their_steps[step]:.2f} s")
    compare(
        f"{len(_TIMED)} nights of {points:,} points after a year", ours, "after a month", theirs, at_most=1.3
    )


def _build_history(country: Country, months: int) -> None:
    first_day = add_months(MONTH.end, -months)
    country.found(Period(first_day, _TIMED.end))
    for serial in range(months):
        past = Period.month_of(add_months(first_day, serial))
        country.deliver(past)
        charge_fees(past.start, today=past.start)
        vacuum()
        month.close_all(past)
    country.deliver(_RUNNING)
    charge_fees(_RUNNING.end, today=_RUNNING.end)
    # Rendering a year's documents would take an hour, so one PDF stands for them all.
    sha256 = ensure_file(Document.objects.latest("pk")).sha256
    unrendered = Document.objects.filter(file=None).values_list("pk", flat=True)
    DocumentFile.objects.bulk_create(DocumentFile(document_id=pk, sha256=sha256) for pk in unrendered)
    withhold_documents(Document.objects.all())
    vacuum()


def _timed_nights(country: Country) -> tuple[Time, dict[str, float]]:
    _night(country, _RUNNING.end)
    total = sum((_night(country, day) for day in _TIMED), Time())
    steps: dict[str, float] = defaultdict(float)
    for part in Part.objects.filter(night__day__gt=_TIMED.start):
        if part.started_at and part.finished_at:
            steps[part.step] += (part.finished_at - part.started_at).total_seconds()
    return total, steps


def _night(country: Country, yesterday: date) -> Time:
    for name, content in country.messages(yesterday):
        (folders.inbox() / name).write_bytes(content)
    vacuum()
    time = timed(partial(_run_night, yesterday + ONE_DAY))
    night = Night.objects.latest("pk")
    assert night.state == State.DONE, list(
        night.parts.exclude(state=State.DONE).values_list("step", "problems")
    )
    # Verifying rereads what was written in the hour before its last run, which here is the whole history.
    night.parts.filter(step="verify").update(
        **{field: F(field) + timedelta(hours=1) for field in ("started_at", "finished_at")}
    )
    return time


def _run_night(today: date) -> None:
    follow(running.begin(today), patience_seconds=60)
