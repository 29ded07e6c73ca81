"""Starts jobs, runs them, and notices those whose worker is gone."""

import hashlib
import logging
import re
import threading
from dataclasses import asdict
from datetime import timedelta
from typing import Any

import msgspec
from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, connections, transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from core.background import TRANSIENT, after_commit
from core.days import vienna_today
from core.errors import Refused
from core.history import acting
from members.models import Community
from staff.jobs import pulse
from staff.jobs.registry import KINDS, Run
from staff.models import Job
from staff.scope import Scope

logger = logging.getLogger(__name__)
# A message that commands and jobs share names the command's option like this: (--community)
_OPTION = re.compile(r" \(--[a-z-]+\)")


def may_start(scope: Scope, kind: str, community: Community | None = None) -> bool:
    if not scope.can_write or scope.member_id or kind not in KINDS:
        return False
    if scope.is_operator:
        return True
    return not KINDS[kind].operator_only and community is not None and scope.covers(community)


def start(scope: Scope, kind: str, community: Community | None = None, **arguments: Any) -> Job:
    """Queue the work, or return the job that is already doing it. Only the operator may name no community."""
    if not may_start(scope, kind, community):
        raise PermissionDenied
    spec = KINDS[kind]
    try:
        arguments = msgspec.to_builtins(msgspec.convert(msgspec.to_builtins(arguments), spec.arguments))
    except msgspec.ValidationError as fault:
        raise Refused(_("The job cannot start with these values: %(cause)s") % {"cause": fault}) from None
    community = None if spec.operator_only else community
    is_confined = community is not None and not (spec.reaches_beyond and scope.sees_all)
    work = msgspec.json.encode([kind, community and community.pk, is_confined, arguments])
    key = hashlib.sha256(work).hexdigest()

    give_up_dead_jobs()
    job = Job(
        kind=kind, arguments=arguments, community=community, is_confined=is_confined, key=key, user=scope.user
    )
    job = _unless_under_way(job)
    if job.state == Job.State.QUEUED:
        # Also for one that was queued before, whose message may be lost. Only one worker can claim it.
        _hand_over(job.pk)
        job.refresh_from_db()
    return job


def repeat(scope: Scope, job: Job, **changes: Any) -> Job:
    """Start a job's work again. With `dry_run=False` this confirms a preview."""
    if job.is_confined and job.community_id:
        # What was previewed within one community must not do more when an operator confirms it.
        scope = scope.narrowed(community_ids=[job.community_id])
    return start(scope, job.kind, job.community, **job.arguments | changes)


def _unless_under_way(job: Job) -> Job:
    under_way = Job.objects.filter(key=job.key, state__in=Job.UNFINISHED)
    if other := under_way.first():
        return other
    try:
        with transaction.atomic():
            job.save()
    except IntegrityError:
        return Job.objects.filter(key=job.key).latest("pk")
    return job


def _hand_over(job_id: int) -> None:
    if settings.JOBS_RUN_AT_ONCE:
        run(job_id)
    elif settings.REDIS_URL:
        after_commit("staff.tasks.run_job", job_id)
    else:
        transaction.on_commit(threading.Thread(target=_run_aside, args=[job_id], daemon=True).start)


def _run_aside(job_id: int) -> None:
    try:
        run(job_id)
    finally:
        connections.close_all()


def run(job_id: int) -> None:
    """Does nothing if the job has been claimed already."""
    row = Job.objects.filter(pk=job_id)
    if not row.filter(state=Job.State.QUEUED).update(state=Job.State.RUNNING, started_at=timezone.now()):
        return
    job = row.select_related("community", "user").get()
    with pulse.beating(job_id) as beat, translation.override("de"), acting(job.user):
        ending: dict[str, Any] = {"state": Job.State.FAILED, "error": ""}
        try:
            kind = KINDS[job.kind]
            within = [job.community.pk] if job.community and job.is_confined else None
            context = Run(job.community, within, job.user, vienna_today(), beat.step)
            outcome = kind.work(context, msgspec.convert(job.arguments, kind.arguments))
            ending["state"] = Job.State.PROBLEMS if outcome.problems else Job.State.DONE
            for texts in (outcome.warnings, outcome.problems):
                texts[:] = [_OPTION.sub("", text) for text in texts]
            ending["result"] = asdict(outcome)
        except Refused as refusal:
            ending["error"] = _OPTION.sub("", str(refusal))
        except (OSError, *TRANSIENT) as fault:
            text = _(
                "The disk or the database has failed: %(cause)s. Start the job again once that is mended."
            )
            ending["error"] = text % {"cause": fault}
        except Exception:
            logger.exception("Job %d failed", job_id)
            ending["error"] = _("An unexpected error stopped the job. The server's log has the details.")
        row.update(finished_at=timezone.now(), **ending)


def give_up_dead_jobs() -> None:
    """Mark the jobs whose worker has fallen silent as failed, so that they can be started again."""
    now = timezone.now()
    running = Job.objects.filter(
        state=Job.State.RUNNING, started_at__lt=now - timedelta(seconds=pulse.SILENT_SECONDS)
    )
    if dead := [job_id for job_id in running.values_list("pk", flat=True) if not pulse.is_alive(job_id)]:
        with translation.override("de"):
            error = _("The job was interrupted, perhaps by a restart. You can safely start it again.")
        running.filter(pk__in=dead).update(state=Job.State.FAILED, error=error, finished_at=now)


def sweep() -> None:
    give_up_dead_jobs()
    forgotten = Job.objects.filter(
        state=Job.State.QUEUED, created_at__lt=timezone.now() - timedelta(seconds=pulse.SILENT_SECONDS)
    )
    for job_id in forgotten.values_list("pk", flat=True):
        _hand_over(job_id)
