import pytest

from backoffice.setupfile.loading import load_setup


@pytest.fixture
def example(teilstrom):
    load_setup("tariffs.toml", teilstrom("example", "tariffs").out.encode())
