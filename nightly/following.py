"""Sees a night through to its end: by doing its parts, or with a broker by waiting for the workers."""

from collections.abc import Callable
from datetime import timedelta
from time import monotonic, sleep

from django.conf import settings
from django.db import connection
from django.utils import timezone
from django.utils.translation import gettext as _

from core.background import TRANSIENT
from core.errors import Refused
from core.progress import Progress, no_progress
from nightly import running
from nightly.claims import is_claimed
from nightly.models import UNFINISHED, Night, State
from nightly.steps import STEPS

POLL_SECONDS = 0.1
RETRY_SECONDS = 1


def follow(night: Night, *, patience_seconds: float, progress: Progress = no_progress) -> None:
    """Refuses once no worker has touched the night for `patience_seconds`. It can be resumed later."""
    turn = _Watch(night, patience_seconds) if settings.REDIS_URL else _working_on(night)
    failures = 0
    while night.state == State.RUNNING:
        try:
            turn()
            night.refresh_from_db()
        except TRANSIENT:
            # By then a part has given up, so it is the database that stays away.
            if (failures := failures + 1) > running.MOST_ATTEMPTS:
                raise
            if not connection.in_atomic_block:
                connection.close()
            sleep(RETRY_SECONDS * 2 ** (failures - 1))
        else:
            failures = 0
            progress(list(STEPS).index(night.step), len(STEPS))


def _working_on(night: Night) -> Callable[[], None]:
    def do_one_part() -> None:
        left = night.parts.filter(state__in=UNFINISHED).order_by("pk").values_list("pk", flat=True)
        if not any(running.do_part(part_id) for part_id in list(left)):
            running.advance(night.pk)
            sleep(POLL_SECONDS)

    return do_one_part


class _Watch:
    """Also stands in for the sweep, so that the command needs no beat."""

    def __init__(self, night: Night, patience_seconds: float) -> None:
        self.night, self.patience_seconds = night, patience_seconds
        self.finished, self.moved_at, self.swept_at = 0, monotonic(), monotonic()

    def __call__(self) -> None:
        sleep(POLL_SECONDS)
        finished = self.night.parts.exclude(state__in=UNFINISHED).count()
        if finished != self.finished:
            self.finished, self.moved_at = finished, monotonic()
        pause = self.patience_seconds / 4
        if monotonic() - max(self.moved_at, self.swept_at) < pause:
            return
        self.swept_at = monotonic()
        under_way = self.night.parts.filter(state=State.RUNNING).values_list("pk", flat=True)
        if any(map(is_claimed, under_way)):
            self.moved_at = monotonic()
        elif monotonic() - self.moved_at > self.patience_seconds:
            raise Refused(
                _(
                    "No worker has taken up the night's work for %(seconds)d seconds. Check that Redis and "
                    "`celery -A config.celery worker` are running, with this REDIS_URL and database. "
                    "Nothing is lost: run the command again."
                )
                % {"seconds": self.patience_seconds}
            )
        else:
            running.resume(self.night, queued_before=timezone.now() - timedelta(seconds=pause))
