"""Named locks that last until the transaction ends."""

import zlib

from django.db import connection
from django.db.transaction import TransactionManagementError


def lock(name: str) -> None:
    """Wait for the lock. On SQLite each transaction holds the only write lock already."""
    if not connection.in_atomic_block:
        raise TransactionManagementError(f"the lock {name!r} needs a transaction")
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(name.encode())])
