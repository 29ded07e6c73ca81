"""The Celery application, for `celery -A config.celery worker` and `beat`. Imported only when needed."""

import os

from celery import Celery, signals
from celery.schedules import crontab
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

QUEUES = ("default", "billing", "documents", "mail")

# Each finds its work in the database, so one that nobody took in time can be dropped for the next.
_SWEEPS = {
    "nightly.tasks.sweep_nights": crontab(minute="*/5"),
    "nightly.tasks.exchange_messages": crontab(minute="10,40", hour="6-21"),
    "portal.tasks.issue_declarations": crontab(minute="*/10"),
    "staff.tasks.sweep_jobs": crontab(minute="*/5"),
    "members.tasks.send_due_mails": crontab(),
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
        task: {"task": task, "schedule": schedule, "options": {"expires": 3600}}
        for task, schedule in _SWEEPS.items()
    },
    beat_scheduler="config.beat:Scheduler",
)
app.set_default()
app.autodiscover_tasks()

if settings.LOG_FORMAT == "json":
    # Any receiver keeps Celery from replacing Django's logging with its own.
    signals.setup_logging.connect(lambda **_signal: None, weak=False)
