import os
import uuid
from urllib.parse import urlsplit

import psycopg
import pytest
from django.core.management import call_command

from core import appendonly
from tests.operations import books
from tests.services import redis_server  # noqa: F401


@pytest.fixture(autouse=True)
def own_home(settings, tmp_path):
    settings.TEILSTROM_HOME = tmp_path / "home"
    settings.MEDIA_ROOT = settings.TEILSTROM_HOME / "files"
    settings.TEILSTROM_HOME.mkdir()


@pytest.fixture
def new_database():
    """The URL of an empty PostgreSQL database, or "" without TEST_DATABASE_URL, which means SQLite."""
    if not (server := os.environ.get("TEST_DATABASE_URL")):
        yield ""
        return
    name = f"teilstrom_test_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        yield urlsplit(server)._replace(path=f"/{name}").geturl()
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def filled(committing_db, settings, monkeypatch):
    monkeypatch.setattr("invoices.pdf.render_pdf", lambda content: f"%PDF {content.number}".encode())
    books.fill()
    home = settings.TEILSTROM_HOME
    (home / "bank/inbox").mkdir(parents=True)
    (home / "bank/inbox/Auszug März.csv").write_text("waiting")
    (home / "secret-key").write_text("the invented key of the first installation")
    return home


@pytest.fixture
def backup(filled, teilstrom, tmp_path):
    done = teilstrom("backup", tmp_path / "backup.tar.gz")
    assert done.status == 0, done.err
    return tmp_path / "backup.tar.gz"


@pytest.fixture
def start_anew(settings, tmp_path):
    def empty():
        appendonly.lift()
        call_command("flush", interactive=False)
        settings.TEILSTROM_HOME = home = tmp_path / "anew"
        settings.MEDIA_ROOT = home / "files"
        home.mkdir()
        (home / "secret-key").write_text("new")
        return home

    return empty
