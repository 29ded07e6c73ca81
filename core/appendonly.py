"""Tables whose rows the database itself refuses to change or delete.

The triggers are installed after each `migrate` instead of living in a migration: SQLite alters a table by
rebuilding it, which would silently drop them. A data migration that must rewrite such rows calls
`lift` first.
"""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db import connection, models, transaction

_POSTGRES_FUNCTION = """
CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_TABLE_NAME || ' is append-only';
END $$
"""


class AppendOnly(models.Model):
    class Meta:
        abstract = True


def _triggers() -> Iterator[tuple[str, str, str]]:
    """Name, table and defining statement of each trigger."""
    existing = connection.introspection.table_names()
    for model in apps.get_models():
        table = model._meta.db_table
        if not issubclass(model, AppendOnly) or table not in existing:
            continue
        if connection.vendor == "postgresql":
            bodies = {
                "rows": f"BEFORE UPDATE OR DELETE ON {table} FOR EACH ROW EXECUTE FUNCTION refuse_change()",
                "table": f"BEFORE TRUNCATE ON {table} EXECUTE FUNCTION refuse_change()",
            }
        else:
            abort = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
            taken = f"EXISTS (SELECT 1 FROM {table} WHERE id = NEW.id)"
            bodies = {
                "update": f"BEFORE UPDATE ON {table} {abort}",
                "delete": f"BEFORE DELETE ON {table} {abort}",
                # INSERT OR REPLACE deletes without firing the trigger above.
                "replace": f"BEFORE INSERT ON {table} WHEN {taken} {abort}",
            }
        for suffix, body in bodies.items():
            yield f"{table}_keep_{suffix}", table, f"CREATE TRIGGER {table}_keep_{suffix} {body}"


def _installed() -> set[str]:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D'")
        else:
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        return {name for (name,) in cursor.fetchall()}


def unprotected_tables() -> list[str]:
    installed = _installed()
    return sorted({table for name, table, _statement in _triggers() if name not in installed})


def lift() -> None:
    with connection.cursor() as cursor:
        for name, table, _statement in _triggers():
            cursor.execute(
                f"DROP TRIGGER IF EXISTS {name}" + f" ON {table}" * (connection.vendor == "postgresql")
            )


def install(**_signal: Any) -> None:
    with transaction.atomic(), connection.cursor() as cursor:
        lift()
        if connection.vendor == "postgresql":
            cursor.execute(_POSTGRES_FUNCTION)
        for _name, _table, statement in _triggers():
            cursor.execute(statement)
