"""Writes new and changed objects with one statement for each kind, however many there are."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db import connection, models

from core import bulk, history


@dataclass(frozen=True)
class Tally:
    new: int = 0
    changed: int = 0
    unchanged: int = 0


def assign(instance: models.Model, values: dict[str, Any]) -> set[str]:
    """Set the values, and return the names of those that were different."""
    different = {name for name, value in values.items() if getattr(instance, name) != value}
    for name in different:
        setattr(instance, name, values[name])
    return different


def write(objects: Sequence[models.Model], fields: Sequence[str], listed: int = 0) -> Tally:
    """Insert the objects without a key, and update these fields of the others, out of `listed` in all."""
    changed = [each for each in objects if each.pk]
    if new := [each for each in objects if not each.pk]:
        with history.adding(type(new[0])):
            bulk.insert_objects(new)
    if changed:
        with history.changing(type(changed[0])._base_manager.filter(pk__in=[each.pk for each in changed])):
            _update(changed, fields)
    return Tally(len(objects) - len(changed), len(changed), max(listed - len(objects), 0))


def _update(objects: Sequence[models.Model], names: Sequence[str]) -> None:
    # On SQLite `bulk_update` would take a query for every few dozen rows.
    meta, quote = objects[0]._meta, connection.ops.quote_name
    fields = [field for field in meta.concrete_fields if field.name in names]
    columns = ", ".join(f"{quote(str(field.column))} = %s" for field in fields)
    rows = [
        [*(field.get_db_prep_save(getattr(each, field.attname), connection) for field in fields), each.pk]
        for each in objects
    ]
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE {quote(meta.db_table)} SET {columns} WHERE id = %s", rows)
