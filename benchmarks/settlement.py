"""Settling and closing the month without PDFs, against a COPY of the rows that this leaves."""

from django.db import connection, transaction

from benchmarks import month
from benchmarks.results import compare
from benchmarks.scratch import Scratch, use
from benchmarks.timing import timed


def run(scratch: Scratch, points: int = 10_000) -> None:
    before, settled, closed = (
        stage(scratch, points) for stage in (month.delivered, month.settled, month.closed)
    )
    use(before.database)
    last_ids = _last_ids()
    use(closed.database)
    dumps = {
        table: _dump(table, last_ids[table])
        for table, last_id in _last_ids().items()
        if last_id > last_ids[table]
    }
    with scratch.using_copy(before.database), connection.cursor() as cursor:
        same = timed(lambda: _load(dumps))
        for table in dumps:
            cursor.execute(f"CREATE TABLE heap_{table} (LIKE {table})")
        heaps = timed(lambda: _load({f"heap_{table}": dump for table, dump in dumps.items()}))
        rows = sum(cursor.execute(f"SELECT count(*) FROM heap_{table}").fetchone()[0] for table in dumps)
    work, ours = f"settling and closing {points:,} points", settled.time + closed.time
    compare(work, ours, f"binary COPY of its {rows:,} rows into the same tables", same, at_most=10)
    compare(work, ours, "the same into tables without indexes and foreign keys", heaps)


def _last_ids() -> dict[str, int]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT table_name FROM information_schema.columns "
            "WHERE table_schema = 'public' AND column_name = 'id' AND data_type = 'bigint'"
        )
        return {
            table: cursor.execute(f"SELECT coalesce(max(id), 0) FROM {table}").fetchone()[0]
            for (table,) in cursor.fetchall()
        }


def _dump(table: str, after_id: int) -> bytes:
    rows = f"SELECT * FROM {table} WHERE id > {after_id} ORDER BY id"
    with connection.cursor() as cursor, cursor.copy(f"COPY ({rows}) TO STDOUT (FORMAT binary)") as copy:
        return b"".join(copy)


@transaction.atomic
def _load(dumps: dict[str, bytes]) -> None:
    for table, dump in dumps.items():
        with connection.cursor() as cursor, cursor.copy(f"COPY {table} FROM STDIN (FORMAT binary)") as copy:
            copy.write(dump)
