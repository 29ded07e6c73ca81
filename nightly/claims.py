"""A claim on a part that ends with its process, so that a dead worker is told from a slow one at once."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.db import Error, connection

_NAMESPACE = 1  # PostgreSQL keeps locks with two keys apart from those of `core.locks`


def claim(part_id: int) -> AbstractContextManager[bool]:
    """Gives False, without waiting, if somebody else holds it."""
    return _in_postgres(part_id) if connection.vendor == "postgresql" else _in_file(part_id)


def is_claimed(part_id: int) -> bool:
    with claim(part_id) as is_ours:
        return not is_ours


def clear_claims() -> None:
    """Call it when no part is unfinished."""
    for path in _folder().glob("*"):
        with suppress(OSError):
            path.unlink()


@contextmanager
def _in_postgres(part_id: int) -> Iterator[bool]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s, %s)", [_NAMESPACE, part_id])
        (is_ours,) = cursor.fetchone()
    try:
        yield is_ours
    finally:
        if is_ours:
            # A lost connection has taken its lock along.
            with suppress(Error), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s, %s)", [_NAMESPACE, part_id])


def _folder() -> Path:
    return Path(settings.TEILSTROM_HOME, "claims")


@contextmanager
def _in_file(part_id: int) -> Iterator[bool]:
    """An empty SQLite file is the one file lock that Python has on every system."""
    _folder().mkdir(exist_ok=True)
    with closing(sqlite3.connect(_folder() / str(part_id), timeout=0)) as file:
        try:
            file.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as fault:
            if fault.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
        yield file.in_transaction
