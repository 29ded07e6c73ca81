import os
import uuid
from urllib.parse import urlsplit

import psycopg
import pytest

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
