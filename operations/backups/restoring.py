"""Fills an empty installation from a backup, in one transaction."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import msgspec
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection, transaction
from django.utils.translation import gettext as _

from core import appendonly, locks
from core.errors import BadFile, Refused
from core.progress import Progress, no_progress
from operations.backups import files, manifest, rows, schema
from operations.backups.archive import Reader

# What `migrate`, a visitor or a night put into an installation that nobody has set up.
_FILLED_BY_ITSELF = {
    "auth_permission", "django_content_type", "django_session", "eda_version", "nightly_night",
    "nightly_part", "tariffs_rate",
}  # fmt: skip


@dataclass(frozen=True)
class Contents:
    made_at: datetime
    database: manifest.Manifest
    files: int
    members: int


def check(backup: Reader) -> Contents:
    """Read all of it. Refuses a backup that is damaged, or that this release cannot restore."""
    described, file_count, count = None, 0, 0
    with backup.members() as members:
        for member in members:
            count += 1
            if member.name == manifest.NAME:
                described = msgspec.json.decode(backup.content(member), type=manifest.Manifest)
            elif files.is_ours(member.name):
                file_count += 1
            elif not member.name.startswith(manifest.TABLES):
                raise backup.damaged()
    if not described:
        raise backup.damaged()
    if unknown := schema.unknown(described.migrations):
        raise BadFile(
            backup.name, unknown[0], _("A later release made this backup. Upgrade Teilstrom first.")
        )
    return Contents(backup.header.made_at, described, file_count, count)


def restore(backup: Reader, progress: Progress = no_progress) -> Contents:
    """The tables are filled as the backup's release had them, and then upgraded like any installation."""
    _require_empty(schema.tables())
    contents = check(backup)
    # The files are moved back if the commit fails, and before their staging folder goes.
    with ExitStack() as cleanup, ExitStack() as undo:
        with _one_transaction():
            staging = cleanup.enter_context(files.staging())
            tables = _emptied_tables(contents.database.migrations)
            _load(backup, contents, tables, staging, progress)
            appendonly.install()
            files.put_in_place(staging, undo)
        undo.pop_all()
    ContentType.objects.clear_cache()
    call_command("migrate", verbosity=0)
    return contents


def _require_empty(tables: schema.Tables) -> None:
    for name, model in tables.items():
        if name not in _FILLED_BY_ITSELF and model._base_manager.exists():
            message = _(
                "This installation holds data (%(table)s). Restore into a new TEILSTROM_HOME or database."
            )
            raise Refused(message % {"table": name})


@contextmanager
def _one_transaction() -> Iterator[None]:
    # SQLite changes tables only while foreign keys are off, and switches those only outside a transaction.
    with connection.constraint_checks_disabled(), transaction.atomic(durable=True):
        locks.lock("restore")
        yield


def _emptied_tables(migrations: list[schema.Migration]) -> schema.Tables:
    tables = schema.tables()
    if connection.vendor == "postgresql" and tables:
        _execute(f"LOCK TABLE {_names(tables)}")
    _require_empty(tables)  # again, now that nobody else can write
    if schema.applied() != migrations:
        schema.rebuild(migrations)
        tables = schema.tables()
    appendonly.lift()
    for name in tables:
        _execute(f"DELETE FROM {connection.ops.quote_name(name)}")
    return tables


def _load(
    backup: Reader, contents: Contents, tables: schema.Tables, staging: Path, progress: Progress
) -> None:
    described = contents.database.tables
    columns = {name: set(table.columns) for name, table in described.items()}
    if columns != {name: set(rows.fields_of(model)) for name, model in tables.items()}:
        raise BadFile(backup.name, "", _("The backup's tables are not those that its migrations describe."))
    with backup.members() as members:
        for done, member in enumerate(members, 1):
            if member.name.startswith(manifest.TABLES):
                if (name := member.name.split("/")[1]) not in tables:
                    raise backup.damaged()
                with _naming(backup, name):
                    rows.insert(tables[name], described[name].columns, backup.content(member))
            elif files.is_ours(member.name):
                files.stage(member, staging)
            progress(done, contents.members)
    with _naming(backup, ""):
        connection.check_constraints()
    for name, model in tables.items():
        if model._base_manager.count() != described[name].rows:
            raise backup.damaged()
        rows.continue_ids(model, described[name].last_id)
    if connection.vendor == "postgresql":
        _execute(f"ANALYZE {_names(tables)}")


@contextmanager
def _naming(backup: Reader, table: str) -> Iterator[None]:
    """SQLite holds values that PostgreSQL refuses, such as a text longer than its column."""
    try:
        yield
    except (DataError, IntegrityError) as fault:
        cause = _("The database refuses a row: %(cause)s") % {"cause": fault}
        raise BadFile(backup.name, table, cause) from None


def _names(tables: schema.Tables) -> str:
    return ", ".join(map(connection.ops.quote_name, tables))


def _execute(statement: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement)
