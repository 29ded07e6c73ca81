import io
import json
from dataclasses import dataclass

import hypothesis
import pytest
from django.core.management import call_command
from django.utils import translation

from core import appendonly

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_file_store(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "stored-files"


@pytest.fixture
def english():
    with translation.override("en"):
        yield


@pytest.fixture
def committing_db(transactional_db):
    """For tests that really commit. Emptying the tables afterwards needs the triggers lifted."""
    yield
    appendonly.lift()


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def rows(self):
        return json.loads(self.out)


@pytest.fixture
def teilstrom(db):
    """Runs a command in this process, in English."""

    def run(*arguments):
        out, err, status = io.StringIO(), io.StringIO(), 0
        try:
            call_command(*map(str, arguments), stdout=out, stderr=err)
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, out.getvalue(), err.getvalue())

    return run
