import pytest

from tests.factories import CommunityFactory, OperatorFactory, SheetFactory


@pytest.fixture
def operator(db, english):
    SheetFactory()
    SheetFactory(tariff__side="producer")
    return OperatorFactory(admits_automatically=True)


@pytest.fixture
def club(operator):
    return CommunityFactory(name="EEG Musterthal")


@pytest.fixture
def beg(operator):
    return CommunityFactory(kind="beg", name="BEG Musterland")
