"""Logs as lines of JSON that hold no personal data, whichever library writes them.

Nothing is searched for and struck out. A line holds only what is known to be harmless: text that stands in
the source code, numbers, and the types and places of exceptions. Pass more as `extra={"public": {...}}`.
"""

import inspect
import json
import logging
import traceback
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

HIDDEN = "…"
# At level INFO their arguments are versions, addresses to listen on, signals and names of tasks.
_PLAIN_SPOKEN = ("gunicorn.error", "celery.beat", "celery.apps.worker")
_MOST_CAUSES = 5

JSON_LINES: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "config.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        name: {"handlers": [], "level": level, "propagate": True}
        for name, level in {
            "celery": "INFO",
            "django": "WARNING",
            "gunicorn.error": "INFO",
            "operations": "INFO",
            # These would repeat the line that each request and task has already.
            "celery.worker.strategy": "WARNING",
            "django.request": "ERROR",
            "django.server": "CRITICAL",
            "gunicorn.access": "CRITICAL",
        }.items()
    },
}

# Without DEBUG, Django would report a failed request by mail only.
PLAIN_TEXT: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"stderr": {"class": "logging.StreamHandler", "level": "ERROR"}},
    "loggers": {"django": {"handlers": ["stderr"]}, "django.server": {"handlers": [], "propagate": True}},
}


def configuration(log_format: str) -> dict[str, Any]:
    if log_format == "text":
        return PLAIN_TEXT
    logging.captureWarnings(True)  # A warning can quote a value too.
    return JSON_LINES


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "source": f"{record.module}:{record.lineno}",
            "pid": record.process,
            "message": _message(record),
            **_facts(record),
        }
        if record.exc_info and record.exc_info[1]:
            line["exceptions"] = list(_chain(record.exc_info[1]))
        return json.dumps(line, default=lambda value: HIDDEN)


def _message(record: logging.LogRecord) -> str:
    if not _is_in_source(record.msg):
        return HIDDEN
    arguments: Any = record.args
    if not (record.levelno == logging.INFO and record.name in _PLAIN_SPOKEN):
        if isinstance(arguments, Mapping):
            arguments = {key: _harmless(value) for key, value in arguments.items()}
            arguments |= _task(record)
        else:
            arguments = tuple(map(_harmless, arguments or ()))
    try:
        return (record.msg % arguments if arguments else record.msg).strip()
    except (TypeError, ValueError, KeyError):
        return record.msg  # Logging would report this error with all the arguments.


def _is_in_source(text: object) -> bool:
    """Whether a caller has this very string as a constant, which one that was put together is not."""
    frame = inspect.currentframe() if isinstance(text, str) else None
    while frame:
        if any(text is each for each in (*frame.f_code.co_consts, *frame.f_globals.values())):
            return True
        frame = frame.f_back
    return False


def _harmless(value: object) -> object:
    if isinstance(value, BaseException):
        return type(value).__name__
    return value if value is None or isinstance(value, int | float) else HIDDEN


def _task(record: logging.LogRecord) -> dict[str, Any]:
    """Celery attaches the task's name and id, next to its arguments and result."""
    data = getattr(record, "data", None)
    if record.name.startswith("celery.") and isinstance(data, Mapping):
        return {key: data[key] for key in ("name", "id") if key in data}
    return {}


def _facts(record: logging.LogRecord) -> dict[str, Any]:
    facts = dict(getattr(record, "public", {}))
    if task := _task(record):
        facts |= {"task": task.get("name"), "task_id": task.get("id")}
    if match := getattr(getattr(record, "request", None), "resolver_match", None):
        facts["route"] = f"/{match.route}"
    return facts


def _chain(fault: BaseException | None) -> Iterator[dict[str, Any]]:
    """The exception and its causes. Their texts are left out: they quote rows, addresses and files."""
    for _depth in range(_MOST_CAUSES):
        if fault is None:
            return
        codes = {
            "errno": _harmless(getattr(fault, "errno", None)),
            "smtp_code": _harmless(getattr(fault, "smtp_code", None)),
            "sqlstate": getattr(fault, "sqlstate", None) or getattr(fault, "sqlite_errorname", None),
        }
        yield {
            "type": f"{type(fault).__module__}.{type(fault).__qualname__}".removeprefix("builtins."),
            **{name: code for name, code in codes.items() if code},
            "stack": [
                f"{frame.f_globals.get('__name__')}:{number} {frame.f_code.co_name}"
                for frame, number in traceback.walk_tb(fault.__traceback__)
            ],
        }
        fault = fault.__cause__ or (None if fault.__suppress_context__ else fault.__context__)
