from datetime import date, time
from unittest.mock import Mock

import pytest

from core.days import first_slot
from core.errors import Refused
from core.tables import Sheet, read_sheets
from meteringpoints.readers.table import is_table, read_table
from meteringpoints.readings import Quality
from tests.factories import point_number

pytestmark = pytest.mark.usefixtures("english")

ONE, TWO = point_number(1), point_number(2)
MAY, AUTUMN = first_slot(date(2026, 5, 4)), first_slot(date(2026, 10, 25))


def read(*lines, headings="metering_point;start;kwh;quality"):
    sheet = next(read_sheets("file", "\n".join([headings, *lines]).encode()))
    assert is_table(sheet)
    return {
        series.point: list(zip(series.slots, series.ukwh, series.quality, strict=True))
        for series in read_table("file", sheet).series
    }


def test_sorts_values_and_counts_repeats_once():
    assert read(
        f"{ONE};04.05.2026 00:15;1,234;L3",
        f"{TWO};2026-05-03T22:00Z;-0,000001;",
        "",
        f"{ONE};2026-05-04T00:00+02:00;0,5;l2",
        f"{ONE};04.05.2026 00:15;1,234;L1",
        f"{ONE};04.05.2026 00:30;;",
    ) == {
        ONE: [(MAY, 500_000, Quality.L2), (MAY + 1, 1_234_000, Quality.L1)],
        TWO: [(MAY, -1, Quality.UNRATED)],
    }


@pytest.mark.parametrize("total", ["Summe;;3;", ";Gesamt;3;", f"{ONE} Ergebnis;;3;"])
def test_skips_a_row_of_sums(total):
    assert read(f"{ONE};04.05.2026 00:00;3;L1", total) == {ONE: [(MAY, 3_000_000, Quality.L1)]}


def test_a_remark_does_not_make_a_row_a_sum():
    with pytest.raises(Refused, match=r"A2.*not a metering point"):
        read(";04.05.2026 00:00;3;Gesamtverbrauch", headings="metering_point;start;kwh;Art")


def test_keeps_a_point_whose_number_spells_a_sum():
    point = f"{ONE[:-5]}SUMME"
    assert list(read(f"{point};04.05.2026 00:00;3;L1")) == [point]


def test_a_space_between_thousands_leaves_the_comma_to_the_decimals():
    found = read(f"{ONE};04.05.2026 00:00;1 234,078;L1", f"{ONE};04.05.2026 00:15;1,250;L1")
    assert found == {ONE: [(MAY, 1_234_078_000, Quality.L1), (MAY + 1, 1_250_000, Quality.L1)]}


def test_joins_date_and_time_cells_under_german_headings():
    rows = [["Zählpunkt", "Datum", "Uhrzeit", "Wert (kWh)"], [ONE, date(2026, 5, 4), time(1), 0.1 + 0.2]]
    (series,) = read_table("file", Sheet("Mai", rows)).series
    assert (list(series.slots), list(series.ukwh)) == ([MAY + 4], [300_000])


@pytest.mark.parametrize("by_time", [False, True])
def test_reads_the_autumn_hour_twice_in_order(by_time):
    quarters = [(f"02:{15 * (n % 4):02}", n) for n in range(8)]
    lines = [
        f"{point};25.10.2026 {clock};{n};"
        for clock, n in (sorted(quarters) if by_time else quarters)
        for point in (ONE, TWO)
    ]
    expected = [(AUTUMN + 8 + n, n * 1_000_000, Quality.UNRATED) for n in range(8)]
    assert read(*lines) == {ONE: expected, TWO: expected}


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["25.10.2026 02:15;1;"], "B2.*comes twice"),
        ([f"25.10.2026 02:{minute};1;" for minute in (30, 15, 30, 15)], "comes twice"),
        (["29.03.2026 02:15;1;"], "does not exist"),
        (["04.05.2026 00:10;1;"], "start of a quarter hour"),
        (["04.05.2026 00:00;viel;"], "C2.*not a number"),
        (["04.05.2026 00:00;1.234;"], "decimals or thousands"),
        (["04.05.2026 00:00;100001;"], "too much"),
        (["04.05.2026 00:00;1;L4"], "D2.*not a quality"),
        (["04.05.2026 00:00;1;", "04.05.2026 00:00;2;"], "C3.*Row 2 has another value"),
        (["04.05.2026 00:00;;"], "no readings"),
        ([], "no readings"),
    ],
)
def test_refuses_by_place_and_cause(lines, cause):
    with pytest.raises(Refused, match=cause):
        read(*(f"{ONE};{line}" for line in lines))


def test_refuses_a_value_without_a_point():
    with pytest.raises(Refused, match=r"A2.*not a metering point"):
        read(";04.05.2026 00:00;1;")


def test_a_member_list_is_not_a_table_of_readings():
    assert not is_table(Sheet("", [["Mitglied", "Zählpunkt", "von"]]))


def test_refuses_a_table_whose_arrays_find_no_memory(monkeypatch):
    monkeypatch.setattr("meteringpoints.readers.table._without_repeats", Mock(side_effect=MemoryError))
    with pytest.raises(Refused, match="file: There is not enough memory"):
        read(f"{ONE};04.05.2026 00:15;1;L1")
