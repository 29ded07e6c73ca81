"""Starts a task once the data is safe. The task is a shortcut: a sweep must find the same work."""

import logging
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from django.conf import settings
from django.db import InterfaceError, OperationalError, connections, transaction
from django.utils.module_loading import import_string

logger = logging.getLogger(__name__)

# Deadlocks, lock time-outs and lost connections.
TRANSIENT = (OperationalError, InterfaceError)
# Options for a task that is tried again after one of them.
RESILIENT = {"autoretry_for": TRANSIENT, "retry_backoff": True, "max_retries": 4}

# Python waits for this thread before it exits, so a command's tasks are not cut off.
_aside = ThreadPoolExecutor(max_workers=1)


class BrokerDown(Exception):
    pass


def send_to_workers(task: str, *arguments: object, queue: str | None = None) -> None:
    """Queue the Celery task with this dotted path now, for a caller that has to know whether it could."""
    application = import_string(settings.CELERY_APPLICATION)
    try:
        application.send_task(task, arguments, ignore_result=True, queue=queue)
    except Exception as fault:
        raise BrokerDown(str(fault)) from fault


def after_commit(task: str, *arguments: object, slow: bool = False, queue: str | None = None) -> None:
    """Queue the Celery task with this dotted path, or without a broker run it in this process.

    A `slow` task then runs in a thread. No failure, of the task or of the broker, reaches the caller.
    """
    if slow and not settings.REDIS_URL:
        transaction.on_commit(partial(_aside.submit, _start_aside, task, arguments))
    else:
        transaction.on_commit(partial(_start, task, arguments, queue))


def _start(task: str, arguments: tuple[object, ...], queue: str | None = None) -> None:
    try:
        if settings.REDIS_URL:
            send_to_workers(task, *arguments, queue=queue)
        else:
            import_string(task).run(*arguments)
    except Exception as fault:
        logger.warning("%s is left to the next sweep: %r", task, fault, extra={"public": {"task": task}})


def _start_aside(task: str, arguments: tuple[object, ...]) -> None:
    try:
        _start(task, arguments)
    finally:
        connections.close_all()
