import csv
import io
import subprocess
from datetime import date

import pytest
from python_calamine import CalamineWorkbook

from tests.billing.club import Club


@pytest.fixture
def club(db):
    club = Club(code="nord")
    club.share("100.000001")
    club.settle()
    return club


def test_energy(club, teilstrom):
    rows = teilstrom("export", "energy", "--community", "NORD", "--month", "2024-04", "--format", "json").rows
    assert rows[0] == {
        "metering_point": club.consumer.point.number,
        "quarter_hours": 96,
        "measured_kwh": "100.000001",
        "shared_kwh": "100.000001",
        "gifted_kwh": "0.000000",
    }


def test_findings_list_days_for_which_nothing_came(club, teilstrom):
    club.consumer.last_day = date(2024, 4, 11)
    club.consumer.save()
    [row] = teilstrom("export", "findings", "--community", "nord", "--format", "json").rows
    assert (row["day"], row["kind"], row["metering_point"]) == (
        "2024-04-11",
        "missing",
        str(club.consumer.point),
    )


def test_invoices_with_their_german_pdfs(club, teilstrom, tmp_path):
    club.close()
    rows = teilstrom(
        "export", "invoices", "--month", "2024-04", "--pdfs", tmp_path / "out", "--format", "json"
    ).rows
    assert [(row["vat_eur"], row["total_eur"]) for row in rows] == [("2.20", "13.20"), ("0.20", "-8.80")]
    text = subprocess.check_output(["pdftotext", tmp_path / "out" / rows[0]["pdf"], "-"], text=True)
    for expected in (rows[0]["number"], "13,20", "Rechnung", "Stromabrechnung"):
        assert expected in text


def test_a_name_that_looks_like_a_formula_stays_text(club, teilstrom, tmp_path):
    club.consumer.member.name = "=1+1"
    club.consumer.member.save()
    rows = list(csv.DictReader(io.StringIO(teilstrom("export", "balances", "--format", "csv").out)))
    assert (rows[0]["name"], rows[0]["balance_eur"]) == ("'=1+1", "-13.200000")

    teilstrom("export", "balances", "--format", "xlsx", "--output", tmp_path / "b.xlsx")
    assert CalamineWorkbook.from_path(tmp_path / "b.xlsx").get_sheet_by_index(0).to_python()[1][1] == "=1+1"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["energy", "--month", "2024-04"], "needs --community"),
        (["energy", "--month", "2024-13", "--community", "nord"], "not a month"),
        (["findings", "--community", "sued"], "Known codes: nord"),
        (["balances", "--month", "2024-04"], "does not take --month"),
    ],
)
def test_refuses(club, teilstrom, capsys, arguments, message):
    outcome = teilstrom("export", *arguments)
    assert (outcome.status, outcome.out) == (1, "")
    assert message in outcome.err + capsys.readouterr().err
