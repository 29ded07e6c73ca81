import io
import json
from datetime import date
from decimal import Decimal

from python_calamine import CalamineWorkbook

from core.output import render

COLUMNS = ["name", "day", "eur"]
ROWS = [
    {"name": "=1+1", "day": date(2026, 1, 31), "eur": Decimal("-15.70")},
    {"name": "Müller, Jörg", "day": None, "eur": Decimal("0E-6")},
]


def test_json_has_amounts_as_decimal_strings():
    assert json.loads(render(COLUMNS, ROWS, "json")) == [
        {"name": "=1+1", "day": "2026-01-31", "eur": "-15.70"},
        {"name": "Müller, Jörg", "day": None, "eur": "0.000000"},
    ]


def test_csv_defuses_formulas_but_not_negative_amounts():
    lines = render(COLUMNS, ROWS, "csv").decode().splitlines()
    assert lines == ["name,day,eur", "'=1+1,2026-01-31,-15.70", '"Müller, Jörg",,0.000000']


def test_excel_has_numbers_as_numbers_and_text_as_text():
    book = CalamineWorkbook.from_filelike(io.BytesIO(render(COLUMNS, ROWS, "xlsx")))
    assert book.get_sheet_by_index(0).to_python()[:2] == [COLUMNS, ["=1+1", date(2026, 1, 31), -15.7]]


def test_a_table_aligns_numbers_on_the_right():
    assert render(["name", "eur"], ROWS, "table").decode().splitlines() == [
        "name               eur",
        "------------  --------",
        "=1+1            -15.70",
        "Müller, Jörg  0.000000",
    ]
