"""A table's rows as lines of JSON that read the same on SQLite and PostgreSQL."""

import base64
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import msgspec
from django.db import connection, models, transaction
from django.db.models.functions import Cast

from core.bulk import insert_prepared

_ROWS_PER_FETCH = 200
_BYTES_PER_CHUNK = 2**20
# Both drivers take the JSON value of these as it is. A JSON column travels as its text.
_PLAIN = (models.IntegerField, models.CharField, models.TextField, models.BooleanField, models.JSONField)


@contextmanager
def snapshot() -> Iterator[None]:
    """All queries in the block see one moment, and keep no writer waiting."""
    if connection.vendor == "postgresql":
        with transaction.atomic(durable=True), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")  # `atomic` would take the write lock.
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def fields_of(model: type[models.Model]) -> dict[str, models.Field]:
    """By column."""
    return {str(field.column): field for field in model._meta.local_concrete_fields if not field.generated}


def chunks(model: type[models.Model]) -> Iterator[bytes]:
    """A line per row, with the values in the order of `fields_of`."""
    # Python would read JSON's null and SQL's NULL alike.
    values = [
        Cast(field.attname, models.TextField()) if isinstance(field, models.JSONField) else field.attname
        for field in fields_of(model).values()
    ]
    encoder, chunk = msgspec.json.Encoder(), bytearray()
    for row in model._base_manager.order_by("pk").values_list(*values).iterator(_ROWS_PER_FETCH):
        encoder.encode_into(row, chunk, -1)
        chunk += b"\n"
        if len(chunk) >= _BYTES_PER_CHUNK:
            yield bytes(chunk)
            chunk.clear()
    if chunk:
        yield bytes(chunk)


def insert(model: type[models.Model], columns: Sequence[str], chunk: bytes) -> None:
    fields = fields_of(model)
    readers = [(index, read) for index, column in enumerate(columns) if (read := _reader(fields[column]))]
    rows = msgspec.json.Decoder(list[Any]).decode_lines(chunk)
    for row in rows:
        for index, read in readers:
            if row[index] is not None:
                row[index] = read(row[index])
    insert_prepared(model._meta.db_table, columns, rows)


def _reader(field: models.Field) -> Callable[[Any], Any] | None:
    if isinstance(field, models.ForeignKey):
        return _reader(field.target_field)
    if isinstance(field, _PLAIN):
        return None
    if isinstance(field, models.BinaryField):
        return base64.b64decode
    return lambda value: field.get_db_prep_save(field.to_python(value), connection)


def last_id(model: type[models.Model]) -> int:
    """The highest id ever given out. That of a deleted row must not return, since the history names it."""
    if not model._meta.auto_field:
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(f"SELECT last_value - (NOT is_called)::int FROM {_sequence(model)}")
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        given_out = cursor.fetchone()[0] or 0
    return max(given_out, model._base_manager.aggregate(last=models.Max("pk"))["last"] or 0)


def continue_ids(model: type[models.Model], last: int) -> None:
    if not model._meta.auto_field:
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # Unlike setval, this is undone with its transaction.
            cursor.execute(f"ALTER SEQUENCE {_sequence(model)} RESTART WITH {last + 1:d}")
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])


def _sequence(model: type[models.Model]) -> str:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_get_serial_sequence(%s, %s)", [model._meta.db_table, model._meta.pk.column])
        return cursor.fetchone()[0]
