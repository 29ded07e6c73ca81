"""The tables as the migrations describe them, so that a backup does not depend on today's models."""

from collections.abc import Collection

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.state import ProjectState
from django.db.models import Model

Migration = tuple[str, str]
Tables = dict[str, type[Model]]


def applied() -> list[Migration]:
    return sorted(MigrationLoader(connection).applied_migrations)


def unknown(migrations: Collection[Migration]) -> list[str]:
    """Those of them that this release neither has nor has squashed."""
    on_disk = MigrationLoader(None).disk_migrations
    known = {*on_disk, *(tuple(key) for migration in on_disk.values() for key in migration.replaces)}
    return sorted(".".join(key) for key in set(migrations) - known)


def tables() -> Tables:
    """Those that the database has now, by name."""
    loader = MigrationLoader(connection)
    models = loader.project_state(_reached(loader)).apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}


def rebuild(migrations: Collection[Migration]) -> None:
    """Drop all tables, and make them as they were after exactly these migrations."""
    recorder = MigrationExecutor(connection).recorder
    with connection.schema_editor() as editor:
        for name in tables():
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(name)})
    # Recorded first, so that Django resolves squashed migrations as it would for that installation.
    recorder.ensure_schema()
    recorder.flush()
    for app, name in migrations:
        recorder.record_applied(app, name)
    executor = MigrationExecutor(connection)
    plan = executor.migration_plan(_reached(executor.loader), clean_start=True)
    recorder.flush()
    state = ProjectState(real_apps=executor.loader.unmigrated_apps)
    state.apps  # noqa: B018 - rendered once, it is only updated by each operation
    for migration, _backwards in plan:
        state = executor.apply_migration(state, migration)
        # PostgreSQL alters no table with checks pending, and here no commit has come in between.
        connection.check_constraints()
    executor.check_replacements()


def _reached(loader: MigrationLoader) -> list[Migration]:
    """The last applied migration of each branch."""
    done = {key for key in loader.applied_migrations if key in loader.graph.nodes}
    return sorted(
        key for key in done if not any(child.key in done for child in loader.graph.node_map[key].children)
    )
