"""Records the changes that django-auditlog cannot see, since they send no signal. No query per row."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from auditlog.context import auditlog_value
from auditlog.models import LogEntry
from auditlog.registry import auditlog
from django.contrib.contenttypes.models import ContentType
from django.db import transaction
from django.db.models import Max, Model, QuerySet

from core.bulk import insert_objects

# An entry names these of its row, so that it shows in their history and is erased with its member.
OWNERS = ("member", "community", "point", "sheet", "gift", "user")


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
    actor = auditlog_value.get({}).get("actor")
    # Not from the cache of content types, so that the number of queries is always the same.
    content_type = ContentType.objects.get(app_label=model._meta.app_label, model=model._meta.model_name)
    entries = [
        LogEntry(
            content_type_id=content_type.pk,
            object_pk=str(row.pk),
            object_id=row.pk,
            action=action,
            changes=changes,
            actor_id=getattr(actor, "pk", None),
            actor_email=getattr(actor, "email", None),
            additional_data=owners(row),
        )
        for row, changes in changed
    ]
    insert_objects(entries)
