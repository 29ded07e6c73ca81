"""Tells django-auditlog who acts, and records the changes that send no signal, without a query per row."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from auditlog.models import LogEntry
from auditlog.registry import auditlog
from django.contrib.contenttypes.models import ContentType
from django.db import transaction
from django.db.models import Max, Model, QuerySet
from django.http import HttpRequest, HttpResponseBase

from core.bulk import insert_objects

# An entry names these of its row, so that it shows in their history and is erased with its member.
OWNERS = ("member", "community", "point", "sheet", "gift", "user")


# The library's own `set_actor` outlasts its block, and leaves a signal receiver behind when it is nested.
_actor: ContextVar[Any] = ContextVar("actor", default=None)
Handler = Callable[[HttpRequest], HttpResponseBase]


@contextmanager
def acting(user: Any) -> Iterator[None]:
    """Changes in this block are recorded as this user's."""
    token = _actor.set(user)
    try:
        yield
    finally:
        _actor.reset(token)


def acting_middleware(get_response: Handler) -> Handler:
    def respond(request: HttpRequest) -> HttpResponseBase:
        with acting(request.user):
            return get_response(request)

    return respond


def sign(instance: LogEntry, **_signal: Any) -> None:
    # Nobody for a visitor, or for a log-in that has just erased itself.
    if user_id := getattr(_actor.get(), "pk", None):
        instance.actor_id, instance.actor_email = user_id, _actor.get().email


def owners(row: Model) -> dict[str, int]:
    return {name: key for name in OWNERS if (key := getattr(row, f"{name}_id", None))}


def update(rows: QuerySet[Any], **values: Any) -> int:
    """`rows.update(**values)`, with a record of the old and new values."""
    with transaction.atomic(savepoint=False), changing(rows):
        return rows.update(**values)


@contextmanager
def changing(rows: QuerySet[Any]) -> Iterator[None]:
    """Record what the block does to these rows."""
    model = rows.model
    before = {row.pk: row for row in rows.all()}
    yield
    hidden = auditlog.get_model_fields(model)["exclude_fields"]
    fields = [field for field in model._meta.concrete_fields if field.name not in hidden]
    changed = []
    for row in model._base_manager.filter(pk__in=before):
        values = {
            each.name: [each.value_from_object(state) for state in (before[row.pk], row)] for each in fields
        }
        if changes := {name: [str(old), str(new)] for name, (old, new) in values.items() if old != new}:
            changed.append((row, changes))
    _record(model, LogEntry.Action.UPDATE, changed)


@contextmanager
def adding(model: type[Model]) -> Iterator[None]:
    """Record who added the rows that the block inserts. Their first values show at their first change."""
    last = model._base_manager.aggregate(last=Max("pk"))["last"] or 0
    yield
    _record(model, LogEntry.Action.CREATE, ((row, {}) for row in model._base_manager.filter(pk__gt=last)))


def _record(model: type[Model], action: int, changed: Iterable[tuple[Model, dict[str, list[str]]]]) -> None:
    # Not from the cache of content types, so that the number of queries is always the same.
    content_type = ContentType.objects.get(app_label=model._meta.app_label, model=model._meta.model_name)
    entries = [
        LogEntry(
            content_type_id=content_type.pk,
            object_pk=str(row.pk),
            object_id=row.pk,
            action=action,
            changes=changes,
            additional_data=owners(row),
        )
        for row, changes in changed
    ]
    for entry in entries:
        sign(entry)
    insert_objects(entries)
