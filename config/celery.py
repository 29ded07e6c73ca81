"""The Celery application, for `celery -A config.celery worker` and `beat`. Imported only when needed."""

import os
from datetime import UTC, timedelta

from celery import Celery, signals
from celery.schedules import crontab, schedule
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

QUEUES = ("default", "billing", "documents", "mail")


def _every(minutes: int) -> schedule:
    """Counted in UTC. In Vienna time Celery would pause for the hour that comes twice in October."""
    return schedule(timedelta(minutes=minutes), nowfun=lambda: app.now().astimezone(UTC))


# Each finds its work in the database, so one that nobody took in time can be dropped for the next.
_SWEEPS = {
    "nightly.tasks.sweep_nights": _every(5),
    "nightly.tasks.exchange_messages": crontab(minute="10,40", hour="6-21"),
    "portal.tasks.issue_declarations": _every(10),
    "staff.tasks.sweep_jobs": _every(5),
    "members.tasks.send_due_mails": _every(1),
}

app = Celery("teilstrom")
app.conf.update(
    broker_url=settings.REDIS_URL or "memory://",
    task_always_eager=not settings.REDIS_URL,
    task_ignore_result=True,
    timezone=settings.TIME_ZONE,
    # A broker that is down must not hold up a page. The sweeps catch up on what was not queued.
    task_publish_retry=False,
    broker_transport_options={"socket_connect_timeout": 1, "socket_timeout": 5, "max_retries": 0},
    broker_connection_max_retries=None,
    task_queues={name: {"exchange": name, "routing_key": name} for name in QUEUES},
    task_default_queue="default",
    task_routes={
        "staff.tasks.run_job": {"queue": "billing"},
        "invoices.tasks.*": {"queue": "documents"},
        "portal.tasks.*": {"queue": "documents"},
        "members.tasks.*": {"queue": "mail"},
    },
    task_acks_late=True,
    # Tasks are long, so a worker must not hoard what another could do.
    worker_prefetch_multiplier=1,
    beat_schedule={
        task: {"task": task, "schedule": when, "options": {"expires": 3600}} for task, when in _SWEEPS.items()
    },
    beat_scheduler="config.beat:Scheduler",
)
app.set_default()
app.autodiscover_tasks()

if settings.LOG_FORMAT == "json":
    # Any receiver keeps Celery from replacing Django's logging with its own.
    signals.setup_logging.connect(lambda **_signal: None, weak=False)
