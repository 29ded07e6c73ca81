from datetime import date, datetime
from decimal import Decimal

import pytest

from core import cells
from core.cells import BadCell


@pytest.mark.parametrize(
    ("cell", "text"), [(1001.0, "1001"), (0.1 + 0.2, "0.3"), (" a\xa0 b\u200b", "a b"), ('="007"', "007")]
)
def test_text(cell, text):
    assert cells.text_of(cell) == text


@pytest.mark.parametrize(
    ("cell", "mark", "number"),
    [
        ("0,125", "", "0.125"),
        ("1.234,5", "", "1234.5"),
        ("1,234.5", "", "1234.5"),
        ("1 234,5", "", "1234.5"),
        ("1.234", ",", "1234"),
        ("1.234", ".", "1.234"),
        (1.234, ",", "1.234"),
        ("−1,5E-3", "", "-0.0015"),
    ],
)
def test_numbers(cell, mark, number):
    assert cells.parse_decimal(cell, mark) == Decimal(number)


@pytest.mark.parametrize(
    "cell", ["1.234", "1,234", "", "NaN", float("inf"), "1,2,3", True, date(2026, 5, 10)]
)
def test_refuses_unclear_numbers(cell):
    with pytest.raises(BadCell):
        cells.parse_decimal(cell)


@pytest.mark.parametrize(
    ("column", "customary", "mark"),
    [
        (["1.234", "0,5"], ".", ","),
        (["1.234", "7"], ".", "."),
        (["1.234", "7"], ",", ""),
        (["0.5", "0,5"], ",", ""),
    ],
)
def test_decimal_mark(column, customary, mark):
    assert cells.decimal_mark(column, customary) == mark


@pytest.mark.parametrize(
    "cell",
    [
        "2026-01-31", "31.1.2026", "31. 01. 26", "31/01/2026", "1/31/2026", "20260131", "31. Jänner 2026",
        "31-Jan-26", "Sa, 31.01.2026", "January 31, 2026", "2026-01-31 00:00:00", 46053.0, date(2026, 1, 31),
    ],
)  # fmt: skip
def test_dates(cell):
    assert cells.parse_date(cell) == date(2026, 1, 31)


def test_other_dates_decide_the_order_of_day_and_month():
    assert cells.parse_date("01/02/2024", cells.day_comes_first(["13/02/2024"])) == date(2024, 2, 1)
    assert cells.parse_date("01/02/2024", cells.day_comes_first(["02/13/2024"])) == date(2024, 1, 2)
    with pytest.raises(BadCell):
        cells.parse_date("01/02/2024", cells.day_comes_first(["03/02/2024"]))


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        ("31.01.2026, 13:15 Uhr", "2026-01-31T13:15:00"),
        ("1/31/2026 12:15 AM", "2026-01-31T00:15:00"),
        ("2026-01-31T13:15:00.000Z", "2026-01-31T13:15:00+00:00"),
        ("2026-07-31 13:15+0200", "2026-07-31T13:15:00+02:00"),
        (datetime.fromisoformat("2026-01-31T13:14:59.999"), "2026-01-31T13:15:00"),
    ],
)
def test_moments(cell, moment):
    assert cells.parse_datetime(cell).isoformat() == moment
