"""Each way into the database, as a function from a file's bytes to its refusals."""

from backoffice.memberlist import Options, import_members
from backoffice.setupfile.loading import load_setup
from banking.statements.importing import import_statements
from core.errors import Refused
from core.inputs import InputFile
from eda import exchange
from meteringpoints.importing import import_energy
from tests.backoffice.test_eegfaktura import MOVE, TODAY
from tests.eda.grid import later

NAME = "upload.dat"


def energy(content):
    return import_energy([InputFile.of(NAME, content)], now=later()).refused


def bank(content):
    return import_statements([InputFile.of(NAME, content)], today=TODAY).refusals


def eda(content):
    return exchange.receive(NAME, content, later(hours=5)).problems


def members(content):
    refusals = _raised(import_members, NAME, content, today=TODAY)
    if refusals and content.startswith(b"PK") and "--" in str(refusals[0]):
        options = Options(active_from=MOVE, community="club", consumer_tariff="buy", producer_tariff="sell")
        return _raised(import_members, NAME, content, options, today=TODAY)
    return refusals


def setup(content):
    return _raised(load_setup, NAME, content)


def _raised(use_case, *arguments, **options):
    try:
        use_case(*arguments, **options)
    except Refused as refusal:
        return [refusal]
    return []
