"""Starts a task once the data is safe. The task is a shortcut: a sweep must find the same work."""

import logging
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from django.conf import settings
from django.db import connections, transaction
from django.utils.module_loading import import_string

logger = logging.getLogger(__name__)

# Python waits for this thread before it exits, so a command's tasks are not cut off.
_aside = ThreadPoolExecutor(max_workers=1)


def after_commit(task: str, *arguments: object, slow: bool = False) -> None:
    """Queue the Celery task with this dotted path, or without a broker run it in this process.

    A `slow` task then runs in a thread. No failure, of the task or of the broker, reaches the caller.
    """
    if slow and not settings.REDIS_URL:
        transaction.on_commit(partial(_aside.submit, _start_aside, task, arguments))
    else:
        transaction.on_commit(partial(_start, task, arguments))


def _start(task: str, arguments: tuple[object, ...]) -> None:
    try:
        if settings.REDIS_URL:
            import_string(settings.CELERY_APPLICATION).send_task(task, arguments, ignore_result=True)
        else:
            import_string(task).run(*arguments)
    except Exception as fault:
        logger.warning("%s is left to the next sweep: %r", task, fault)


def _start_aside(task: str, arguments: tuple[object, ...]) -> None:
    try:
        _start(task, arguments)
    finally:
        connections.close_all()
