import pytest

from banking import pain
from tests import factories as f
from tests.banking.money import offer_mandates
from tests.banking.sepa import valid


@pytest.fixture(autouse=True)
def every_file_is_valid(monkeypatch):
    write = pain.write

    def checked(order):
        valid(content := write(order))
        return content

    monkeypatch.setattr(pain, "write", checked)


@pytest.fixture
def operator(db):
    offer_mandates()
    return f.OperatorFactory()
