"""The one seam for writing many rows: COPY on PostgreSQL, `executemany` on SQLite."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import connection, models

# Drivers take other values as they are, which is many times faster than asking each field.
_NEED_PREPARING = (models.DateTimeField, models.DecimalField, models.JSONField)


def insert_rows(model: type[models.Model], fields: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert tuples of the named fields in one statement. Sends no signals and fills in no defaults."""
    known = {name: field for field in model._meta.concrete_fields for name in (field.name, field.attname)}
    chosen = [known[name] for name in fields]
    if slow := {index for index, field in enumerate(chosen) if isinstance(field, _NEED_PREPARING)}:
        rows = (
            [
                chosen[i].get_db_prep_save(value, connection) if i in slow else value
                for i, value in enumerate(row)
            ]
            for row in rows
        )
    insert_prepared(model._meta.db_table, [str(field.column) for field in chosen], rows)


def insert_prepared(table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """For values that the driver takes as they are."""
    rows = list(rows)  # Making a row may run a query, which cannot happen in the middle of a COPY.
    if not rows:
        return
    quote = connection.ops.quote_name
    target = f"{quote(table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", rows)


def insert_objects(objects: Sequence[models.Model]) -> None:
    """Like `bulk_create`, but one statement however many there are. The objects get no primary key."""
    if objects:
        fields = [field for field in objects[0]._meta.concrete_fields if not field.primary_key]
        rows = ([field.pre_save(each, True) for field in fields] for each in objects)
        insert_rows(type(objects[0]), [field.name for field in fields], rows)
