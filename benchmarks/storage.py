"""The space that the month takes in PostgreSQL and in the file store."""

from django.db import connection

from benchmarks import month
from benchmarks.country import MONTH
from benchmarks.results import show, verdict
from benchmarks.scratch import Scratch, use
from core import filestore
from core.days import first_slot
from meteringpoints.models import DaySeries, Delivery, Participation, ReplacedDay
from meteringpoints.readings import Source

MOST_BYTES = 4
_SERIES_OF_A_POINT = 3
_LARGEST_SHOWN = 6


def run(scratch: Scratch, points: int = 10_000) -> None:
    use(month.founded(scratch, points).database)
    before = _table_bytes()
    use(month.corrected(scratch, points).database)
    grown = {table: size - before[table] for table, size in _table_bytes().items()}
    quarter_hours = first_slot(MONTH.end) - first_slot(MONTH.start)
    values = Participation.objects.count() * _SERIES_OF_A_POINT * quarter_hours
    each = sum(grown[model._meta.db_table] for model in (DaySeries, ReplacedDay)) / values
    goal = verdict(f"at most {MOST_BYTES}", each <= MOST_BYTES)
    show(f"{values:,} values: {each:.2f} bytes each, with indexes and replaced days; {goal}")
    show(f"growth of the database: {sum(grown.values()) / 1e6:.0f} MB")
    for table in sorted(grown, key=grown.__getitem__, reverse=True)[:_LARGEST_SHOWN]:
        show(f"    {table}: {grown[table] / 1e6:.0f} MB")
    messages = Delivery.objects.filter(source=Source.XML).values_list("sha256", flat=True)
    mean = sum(filestore.path_of(sha256).stat().st_size for sha256 in messages) / len(messages)
    show(f"an XML message in the file store: {mean / 1e3:.0f} kB")


def _table_bytes() -> dict[str, int]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT relname, pg_total_relation_size(relid) FROM pg_stat_user_tables")
        return dict(cursor.fetchall())
