import pytest

from tests.fuzz.samples import found_club


@pytest.fixture
def club(db, english, settings, tmp_path):
    settings.TEILSTROM_HOME = tmp_path
    found_club()
