import io
from datetime import date
from decimal import Decimal as D

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from billing.reports import REPORTS
from billing.reports.excel import workbook
from core.days import Period
from core.errors import Refused
from tests.banking.money import top_up
from tests.billing.club import APRIL, Club

MAY = Period.month_of(date(2024, 5, 1))


def billed_club(code):
    """100 kWh at 10 ct: the consumer pays 10 + 2 pool + 1.20 fee, the producer gets 10 - 1.20."""
    club = Club(code=code, vat="exempt", buy={"reserve": "pool"})
    club.share(100)
    club.close()
    return club


@pytest.fixture
def club(db):
    club = billed_club("nord")
    top_up(club.consumer.member, 10)
    return club


def values(name, chosen, period=APRIL):
    return [list(row.values()) for row in REPORTS[name].build(chosen, period).rows]


def test_rows_of_one_community(club):
    billed_club("sued")
    own = [club.community]
    assert values("energy-balance", own) == [["nord", 100, 100, 0, 100, 100, 0]]
    assert values("energy-balance", own, MAY) == [["nord", 0, 0, 0, 0, 0, 0]]
    assert values("service-fees", own) == [["nord", 0, D("2.40"), 0, D("2.40")]]
    assert values("service-fees", own, MAY) == [["nord", D("2.40"), 0, 0, D("2.40")]]
    assert values("pool", own, MAY) == [["nord", 2, 0, 0, 2]]
    assert values("pool", own, Period.year(2023)) == [["nord", 0, 0, 0, 0]]
    assert REPORTS["turnover"].build(None, APRIL).totals["turnover_eur"] == 2 * D("14.40")


def test_the_trial_balance_sums_to_zero(club):
    assert values("trial-balance", [club.community])[0] == ["member", 0, D("13.20"), D("8.80"), D("-4.40")]
    assert values("trial-balance", None, MAY)[-1] == ["bank", -10, 0, 0, -10]
    assert values("trial-balance", []) == []
    for chosen in (None, [club.community]):
        totals = REPORTS["trial-balance"].build(chosen, APRIL).totals
        assert (totals["closing_eur"], totals["debit_eur"]) == (0, totals["credit_eur"])


def test_members_money(club, teilstrom):
    rows = teilstrom("export", "members-money", "--year", "2024", "--format", "json").rows
    assert {row["item"]: D(row["amount_eur"]) for row in rows} == {
        "members_credit": D("8.80"), "members_debt": D("-3.20"), "communities": 0, "service_fees": D("2.40"),
        "pool": 2, "owed": 10, "bank": 10, "difference": 0,
    }  # fmt: skip
    with pytest.raises(Refused):
        values("members-money", [club.community])


def test_takes_no_query_per_community(club):
    def count():
        with CaptureQueriesContext(connection) as queries:
            for kind in REPORTS.values():
                kind.build(None, APRIL)
        return len(queries)

    before = count()
    billed_club("sued")
    assert count() == before


def test_excel_has_german_labels_numbers_and_plain_text(club, english):
    content = workbook(REPORTS["service-fees"].build(None, APRIL), "=1+1")
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert (rows[1][0], rows[4][0], rows[5], rows[6][4]) == (
        "=1+1",
        "Energiegemeinschaft",
        ["nord", 0, 2.4, 0, 2.4],
        2.4,
    )
