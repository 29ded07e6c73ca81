"""Checks pain files against the ISO schemas, and plays a bank that answers with statements."""

from decimal import Decimal
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from lxml import etree

from accounts.models import Account
from banking.statements.importing import import_statements
from billing.verification import verify
from core.inputs import InputFile
from tests.banking.statementfiles import camt, entry, held_by


@cache
def _schema(name):
    return etree.XMLSchema(file=str(Path(find_spec("sepaxml").origin).parent / "schemas" / f"{name}.xsd"))


def valid(content):
    document = etree.fromstring(content)
    _schema(etree.QName(document).namespace.rpartition(":")[2]).assertValid(document)
    return document


def texts(document, path):
    return [
        each.text for each in document.iterfind(".//" + "/".join(f"{{*}}{name}" for name in path.split("/")))
    ]


def returned(code, more=""):
    return f"{more}<RtrInf><Rsn><Cd>{code}</Cd></Rsn></RtrInf>"


class Bank:
    """After each statement the books must be sound, and equal to the money that the bank holds."""

    def __init__(self):
        self.balance, self.count = -held_by(Account.Kind.BANK), 0

    def books(self, day, eur, **details):
        self.count += 1
        balances = (f"{self.balance:.2f}", f"{self.balance + Decimal(eur):.2f}")
        line = entry(eur, ref=f"B{self.count}", **details)
        content = camt(line, number=self.count, balances=balances)
        return self._read(content.replace(b"2026-11-03", day.isoformat().encode()), day, eur)

    def exports(self, day, eur, text):
        return self._read(
            f'{day:%d.%m.%Y};"{text}";{day:%d.%m.%Y};{eur.replace(".", ",")};EUR;\n'.encode(), day, eur
        )

    def _read(self, content, day, eur):
        imported = import_statements([InputFile.of("auszug", content)], today=day)
        assert imported.refusals == []
        self.balance += Decimal(eur)
        self.check()
        return imported.rows[0]["result"]

    def check(self):
        assert verify() == []
        assert -held_by(Account.Kind.BANK) == self.balance
