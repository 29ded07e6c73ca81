"""Moves a night through its steps. The rows say what is left to do; a task only names one of them."""

import logging
from datetime import date, datetime, time, timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from core import locks
from core.background import TRANSIENT, after_commit
from core.days import VIENNA
from core.errors import Refused
from nightly.claims import claim, clear_claims, is_claimed
from nightly.models import TROUBLED, UNFINISHED, Night, Part, State
from nightly.steps import STEPS
from nightly.steps.base import Done, Step

logger = logging.getLogger(__name__)

BEGINS_AT = time(3)
MOST_ATTEMPTS = 4
QUEUED_AGAIN_AFTER = timedelta(minutes=5)
PARTS_KEPT_FOR = timedelta(days=90)


@transaction.atomic
def begin(today: date) -> Night:
    """Start a night, or return the one under way for that day. One for another day is broken off."""
    locks.lock("night")
    if running := Night.objects.filter(state=State.RUNNING).first():
        if running.day == today:
            return running
        # Going on with it would date documents to its day. The new night finds the same work.
        with translation.override("de"):
            problems = [_("Interrupted, and left to the next night.")]
        ended = {"state": State.FAILED, "finished_at": timezone.now()}
        running.parts.filter(state__in=UNFINISHED).update(problems=problems, **ended)
        Night.objects.filter(pk=running.pk).update(**ended)
    clear_claims()
    Part.objects.filter(queued_at__lt=timezone.now() - PARTS_KEPT_FOR).delete()
    night = Night.objects.create(day=today)
    advance(night.pk)
    return night


def sweep(now: datetime) -> None:
    """Begin the day's night if it is due, however late, and resume one whose tasks were lost."""
    local = now.astimezone(VIENNA)
    with transaction.atomic():
        locks.lock("night")
        if local.time() >= BEGINS_AT and not Night.objects.filter(day=local.date()).exists():
            begin(local.date())
    if night := Night.objects.filter(state=State.RUNNING).first():
        resume(night, queued_before=now - QUEUED_AGAIN_AFTER)


def resume(night: Night, *, queued_before: datetime) -> None:
    """Queue the parts again whose worker is gone, and those that have waited since before that time."""
    for part in night.parts.filter(state__in=UNFINISHED):
        if not is_claimed(part.pk) if part.state == State.RUNNING else part.queued_at < queued_before:
            Part.objects.filter(pk=part.pk).update(queued_at=timezone.now())
            _queue(part)
    advance(night.pk)


@transaction.atomic
def advance(night_id: int) -> None:
    """Once all parts are finished, plan the next step that has work, or end the night."""
    locks.lock("night")
    night = Night.objects.get(pk=night_id)
    if night.state != State.RUNNING or night.parts.filter(state__in=UNFINISHED).exists():
        return
    names = list(STEPS)
    for name in names[names.index(night.step) + 1 if night.step in names else 0 :]:
        night.step = name
        parts = Part.objects.bulk_create(_plan(night, STEPS[name]))
        if queued := [part for part in parts if part.state == State.QUEUED]:
            for part in queued:
                _queue(part)
            break
    else:
        night.state = State.PROBLEMS if night.parts.filter(state__in=TROUBLED).exists() else State.DONE
        night.finished_at = timezone.now()
    night.save()


@translation.override("de")
def _plan(night: Night, step: Step) -> list[Part]:
    try:
        with transaction.atomic():
            parts = step.plan(night)
    except TRANSIENT:
        raise
    except Exception as fault:
        parts = [Part(state=State.FAILED, problems=[_describe(fault, step.name)])]
    for part in parts:
        part.night, part.step = night, step.name
    return parts


def _queue(part: Part) -> None:
    """Without a broker, whoever follows the night takes its parts."""
    if settings.REDIS_URL:
        after_commit("nightly.tasks.do_part", part.pk, queue=STEPS[part.step].queue)


def do_part(part_id: int) -> bool:
    """False if somebody else is at it. After a `TRANSIENT` error, call it again."""
    with claim(part_id) as is_ours:
        part = Part.objects.select_related("night", "community").filter(pk=part_id).first()
        if not (is_ours and part):
            return False
        if part.state in UNFINISHED:
            _attempt(part)
    advance(part.night_id)
    return True


@translation.override("de")
def _attempt(part: Part) -> None:
    row = Part.objects.filter(pk=part.pk)
    # Counted first, so that a part which kills its worker also runs out of attempts.
    row.update(state=State.RUNNING, attempts=part.attempts + 1, started_at=part.started_at or timezone.now())
    try:
        if part.attempts >= MOST_ATTEMPTS:
            done, state = (
                Done(problems=[_("Given up, since it was interrupted again and again.")]),
                State.FAILED,
            )
        else:
            done = STEPS[part.step].work(part)
            state = State.PROBLEMS if done.problems else State.DONE
    except Refused as refusal:
        done, state = Done(problems=str(refusal).splitlines()), State.PROBLEMS
    except Exception as fault:
        if isinstance(fault, TRANSIENT) and part.attempts + 1 < MOST_ATTEMPTS:
            raise
        done, state = Done(problems=[_describe(fault, part.step)]), State.FAILED
    row.update(
        state=state, finished_at=timezone.now(), count=done.count, notes=done.notes, problems=done.problems
    )


def _describe(fault: Exception, step: str) -> str:
    # A folder that cannot be written, or a server that is down, is no fault of the code.
    if not isinstance(fault, (OSError, Refused, *TRANSIENT)):
        logger.exception("The night's step %s failed", step, extra={"public": {"step": step}})
    return f"{type(fault).__name__}: {fault}"[:1000].replace("\0", "")
