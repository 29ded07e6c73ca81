"""What fuzzing and files saved in other ways have brought to light, each as a small case."""

import unicodedata
from datetime import UTC, datetime

import pytest

from members.models import Member, Operator
from meteringpoints.models import Delivery
from tests.banking.statementfiles import camt, entry
from tests.core.test_tables import zipped
from tests.fuzz import readers
from tests.fuzz.judging import Judge
from tests.fuzz.samples import energy_messages, member_lists
from tests.reports import as_workbook


def members_with(name, encoding="utf-8"):
    return member_lists()[0].decode().replace("Jürgen Größ", name).encode(encoding)


REFUSED = {
    "long name in a zip": (readers.energy, lambda: zipped({"y" * 9000: "a;b"}), "y…y"),
    "long currency": (readers.bank, lambda: camt(entry("1.00")).replace(b"EUR", b"x" * 9000), "Only euros"),
    "huge integer": (readers.setup, lambda: b"[[gift]]\nfrom = 0x" + b"f" * 5000, "1, from: This number"),
    "NUL in a key": (readers.setup, lambda: b'"a\\u0000" = 1', "a?: This key is unknown"),
    "NUL in a cell": (readers.members, lambda: members_with("a\0b"), "line 2: There is a control character"),
    "zeroed block": (readers.energy, lambda: b"a;b\n" * 20_000 + bytes(512), "line 20001: There is a"),
    "Cyrillic code page": (readers.members, lambda: members_with("Иван Петров", "cp1251"), "line 2: The enc"),
    "failed formula": (readers.members, lambda: members_with("#NV"), "B2 (name): “#NV” is an error"),
    "damaged zip": (readers.eda, lambda: zipped({"a.xml": "<a/>"})[:-9], "beschädigt"),
    "damaged .xls": (readers.bank, lambda: b"\xd0\xcf\x11\xe0" + b"\xff" * 600, "damaged"),
}  # fmt: skip


@pytest.mark.parametrize("case", REFUSED)
def test_is_refused_with_its_cause(club, case):
    reader, build, cause = REFUSED[case]
    (refusal,) = Judge().refusals(reader, build())
    assert cause in refusal


@pytest.mark.parametrize("reader", [readers.energy, readers.eda])
def test_an_offset_that_postgresql_does_not_know_is_stored_as_its_moment(club, reader):
    message = energy_messages()[0].replace(b"2026-11-01T09:00:00+00:00", b"2026-11-01T09:00:00+23:00")
    assert reader(message) == []
    assert Delivery.objects.get().counts_from == datetime(2026, 10, 31, 10, tzinfo=UTC)


def test_a_workbook_may_spell_umlauts_as_macos_does(club):
    text = unicodedata.normalize("NFD", member_lists()[0].decode().replace("metering_point", "Zählpunkt"))
    assert readers.members(as_workbook([line.split(";") for line in text.splitlines()])) == []
    assert Member.objects.get(number="7").name == "Jürgen Größ"


def test_a_set_up_file_may_have_no_break_spaces(club):
    assert readers.setup('[operator]\ntown\xa0=\xa0"Linz"'.encode()) == []
    assert Operator.objects.get().town == "Linz"
