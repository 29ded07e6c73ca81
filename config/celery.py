"""The Celery application: `celery -A config.celery worker --beat`. It is imported only when needed."""

import os

from celery import Celery
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("teilstrom")
app.conf.update(
    broker_url=settings.REDIS_URL or "memory://",
    task_always_eager=not settings.REDIS_URL,
    task_ignore_result=True,
    timezone=settings.TIME_ZONE,
    # A broker that is down must not hold up a page. The sweeps catch up on what was not queued.
    task_publish_retry=False,
    broker_transport_options={"socket_connect_timeout": 1, "socket_timeout": 5, "max_retries": 0},
    beat_schedule={
        "declarations": {"task": "portal.tasks.issue_declarations", "schedule": 600},
        "jobs": {"task": "staff.tasks.sweep_jobs", "schedule": 300},
        "mail": {"task": "members.tasks.send_due_mails", "schedule": 60},
    },
)
app.set_default()
app.autodiscover_tasks()
