import pytest

from tests import factories as f
from tests.eda.grid import EC_ID, PARTNER


@pytest.fixture
def club(db, english, settings, tmp_path):
    """A real installation. The fixture `simulator` turns it into a demo."""
    settings.TEILSTROM_HOME = tmp_path
    f.SheetFactory()
    f.SheetFactory(tariff__side="producer")
    f.OperatorFactory(admits_automatically=True)
    return f.CommunityFactory(code="tal", partner_id=PARTNER, ec_id=EC_ID, allocation="operator")


@pytest.fixture
def simulator(club, settings):
    from eda.simulator import Simulator

    settings.IS_DEMO = True
    return Simulator()
