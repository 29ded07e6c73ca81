"""Scratch databases, which are copied from one another, and fresh processes to work in them."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

import django
import psycopg
from django.core.management import call_command
from django.db import connection

T = TypeVar("T")


class Scratch:
    """On the PostgreSQL server with this URL or, without one, as SQLite files in `home`."""

    def __init__(self, server: str, home: Path) -> None:
        self.server, self.home = server, home
        self._names: list[str] = []

    def __enter__(self) -> "Scratch":
        """Sets Django up, cut off from the real data, broker and mail server."""
        os.environ.update(
            TEILSTROM_HOME=str(self.home),
            DATABASE_URL=self.server,
            REDIS_URL="",
            EMAIL_URL="",
            SITE_URL="",
            DJANGO_SETTINGS_MODULE="config.settings",
        )
        django.setup()
        return self

    def __exit__(self, *_fault: object) -> None:
        for name in reversed(self._names):
            self.drop(name)

    def copy(self, original: str | None = None) -> str:
        """Makes a database and uses it. Without an original, it has the tables and no data."""
        if not self._names:
            self._create(None)
            call_command("migrate", verbosity=0)
        return self._create(original or self._names[0])

    @contextmanager
    def using_copy(self, original: str | None = None) -> Iterator[str]:
        name = self.copy(original)
        yield name
        self.drop(name)

    def drop(self, name: str) -> None:
        connection.close()
        if self.server:
            self._on_server(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")
        self._names.remove(name)

    def _create(self, original: str | None) -> str:
        connection.close()
        name = f"teilstrom_benchmark_{os.getpid()}_{secrets.token_hex(4)}"
        self._names.append(name if self.server else str(self.home / name))
        if self.server:
            self._on_server(f"CREATE DATABASE {name} TEMPLATE {original or 'template0'}")
        elif original:
            shutil.copy(original, self.home / name)
        use(self._names[-1])
        return self._names[-1]

    def _on_server(self, statement: str) -> None:
        with psycopg.connect(self.server, autocommit=True, connect_timeout=10) as server:
            server.execute(statement)


def use(database: str) -> None:
    connection.close()
    connection.settings_dict["NAME"] = database
    # For processes that set themselves up from the environment.
    if url := os.environ["DATABASE_URL"]:
        os.environ["DATABASE_URL"] = urlsplit(url)._replace(path=database).geturl()
    else:
        usual = Path(os.environ["TEILSTROM_HOME"], "teilstrom.sqlite3")
        usual.unlink(missing_ok=True)
        usual.symlink_to(database)


def vacuum() -> None:
    """What autovacuum does between two nights. It is not timed."""
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE" if connection.vendor == "postgresql" else "ANALYZE")


def processes(count: int) -> ProcessPoolExecutor:
    """In the database that is in use. They come from a small parent, so their peak memory is their own."""
    context = get_context("forkserver")
    context.set_forkserver_preload(["config.wsgi", "benchmarks.month"])  # the first sets Django up
    return ProcessPoolExecutor(count, context, use, (connection.settings_dict["NAME"],))


def in_a_process(job: Callable[..., T], *arguments: object) -> T:
    with processes(1) as process:
        return process.submit(job, *arguments).result()
