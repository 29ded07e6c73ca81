import pytest

from tests import factories as f
from tests.api.client import Api
from tests.billing.club import Club


@pytest.fixture
def api(db):
    f.OperatorFactory()
    return Api(can_write=True, reaches_all=True)


@pytest.fixture
def club(api):
    """10 kWh at 10 ct and 1 ct of fee, settled on 10 April 2024."""
    club = Club(code="tal")
    club.share(10)
    club.settle()
    return club
