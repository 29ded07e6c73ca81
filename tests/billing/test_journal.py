from decimal import Decimal as D

import pytest

from banking.statements.assigning import assign, waiting_lines
from billing.journal import account_sums, bmd_csv, journal
from core.days import Period
from meteringpoints.models import TaxStatus
from tests.banking.statementfiles import camt, entry, take
from tests.billing.club import APRIL, DAY, TODAY, Club
from tests.factories import OperatorFactory


@pytest.fixture(autouse=True)
def operator(db):
    return OperatorFactory()


def sums(club, period=APRIL):
    return {
        number: amount for number, amount in account_sums(journal(club.community, period)).items() if amount
    }


@pytest.mark.parametrize(
    ("status", "more"),
    [
        ("private", {2300: D("4.40")}),
        ("farmer", {2300: D("3.10"), 2510: D("1.30")}),
        ("business", {2300: D("4.40"), 2520: 2, 3510: -2}),
    ],
)
def test_books_a_month(status, more):
    """100 kWh at 10 ct, 1 ct of fee on each side, and 20 % VAT on 12 EUR."""
    club = Club()
    club.producer.member.uid = "ATU13585627"
    club.producer.member.save()
    TaxStatus.objects.update_or_create(
        point=club.producer.point, defaults={"status": status, "first_day": DAY}
    )
    club.share(100)
    club.close()
    assert sums(club) == {4000: -10, 5000: 10, 3300: -2, 3500: D("-2.40"), **more}


def test_equals_each_document_to_the_cent_also_after_a_correction():
    club = Club()
    for kwh in (D("2.25"), D("33.33")):
        club.share(kwh)
        club.close()
    rows = journal(club.community, APRIL)
    assert club.community.documents.count() == 4
    for document in club.community.documents.all():
        own = [row for row in rows if row["belegnr"] == document.number]
        assert sum(row["betrag"] for row in own) == document.content.total_eur
        assert -sum(row["steuer"] for row in own) == document.content.vat_eur
    assert journal(club.community, Period.year(2025)) == []


def test_takes_other_postings_and_the_operators_own_numbers(teilstrom, tmp_path):
    club = Club(code="tal")
    take(camt(entry("25")))
    assign(waiting_lines().get(), club.community, user=None, today=TODAY)
    (setup := tmp_path / "setup.toml").write_text('[[journal_account]]\npurpose = "funds"\nnumber = 4999')
    assert teilstrom("load", setup).status == 0
    assert sums(club, Period.year(2026)) == {2300: 25, 4999: -25}

    path = tmp_path / "journal.csv"
    done = teilstrom(
        "export", "journal", "--community", "tal", "--year", "2026", "--format", "csv", "--output", path
    )
    assert "not been tried in BMD" in done.err
    assert path.read_bytes() == bmd_csv(journal(club.community, Period.year(2026)))
    assert ";03.11.2026;03.11.2026;UB;1;;;25,00;0,00;" in path.read_text("cp1252")
