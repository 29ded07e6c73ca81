import os
import time
from contextlib import closing
from datetime import datetime

import pytest

from core.days import VIENNA
from tests.faults.databases import Postgres, Sqlite
from tests.faults.months import Month, Night
from tests.faults.sites import Site
from tests.services import MailServer, RedisServer

MORNING = datetime(2026, 5, 6, 8, tzinfo=VIENNA)


def pytest_runtest_setup(item):
    if os.environ.get("TEST_DATABASE_URL"):
        pytest.skip("they bring both databases along, and run in the pass without TEST_DATABASE_URL")
    if os.name != "posix":
        pytest.skip("needs fork and signals")


@pytest.fixture(scope="session")
def mail():
    server = MailServer()
    server.start()
    yield server
    server.stop()


@pytest.fixture(scope="session")
def variables(mail):
    return {"EMAIL_URL": mail.url, "SECONDS_BEHIND": str(time.time() - MORNING.timestamp())}


@pytest.fixture(scope="session")
def on_sqlite(tmp_path_factory, variables, mail):
    with closing(Site(tmp_path_factory.mktemp("sqlite"), Sqlite(), variables)) as site:
        yield Month(site, mail)


@pytest.fixture(scope="session")
def on_postgres(tmp_path_factory, variables, mail):
    folder = tmp_path_factory.mktemp("postgres")
    with closing(Postgres()) as postgres, closing(Site(folder, postgres, variables)) as site:
        yield Month(site, mail)


@pytest.fixture(params=["sqlite", "postgres"])
def month(request):
    return request.getfixturevalue(f"on_{request.param}")


@pytest.fixture(scope="session")
def undisturbed_night(on_postgres, variables):
    folder, postgres = on_postgres.site.folder, on_postgres.site.database
    redis = RedisServer(folder)
    redis.start()
    try:
        with closing(Site(folder, postgres, variables | {"REDIS_URL": redis.url})) as site:
            yield Night(on_postgres, site, redis)
    finally:
        redis.stop()


@pytest.fixture
def night(undisturbed_night):
    yield undisturbed_night
    undisturbed_night.site.stop_workers()
