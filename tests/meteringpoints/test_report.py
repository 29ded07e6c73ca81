from datetime import date, datetime
from unittest.mock import Mock

import pytest

from core.days import first_slot
from core.errors import BadFile
from core.tables import Sheet, read_sheets
from meteringpoints.readers.report import is_report, read_report
from meteringpoints.readings import Code, Quality
from meteringpoints.report_labels import LABELS
from meteringpoints.writers.report import write_report
from tests.energy import day_series
from tests.factories import PointFactory, point_number
from tests.reports import (
    BOUGHT,
    CONSUMED,
    FED_IN,
    HEADER_ROWS,
    as_german_csv,
    as_workbook,
    report_rows,
)

pytestmark = pytest.mark.usefixtures("english")
HOUSE, PLANT = point_number(1), point_number(2)
DAY, SPRING, AUTUMN = date(2026, 1, 31), date(2026, 3, 29), date(2026, 10, 25)
FIRST = HEADER_ROWS
TWO_AM = FIRST + 8


def counting(*days, layout=2026):
    """One consumer whose nth quarter hour has n Wh."""
    return report_rows(days, [(HOUSE, CONSUMED, lambda index: index / 1000)], layout=layout)


def read(rows):
    width = max(map(len, rows))
    return read_report(
        "report.xlsx", Sheet("Energiedaten", [row + [""] * (width - len(row)) for row in rows])
    )


def read_file(name, content):
    return read_report(name, next(filter(is_report, read_sheets(name, content))))


def values(series):
    return list(zip(series.slots.tolist(), series.ukwh.tolist(), strict=True))


def counted(day, count=96):
    return [(first_slot(day) + index, index * 1000) for index in range(count)]


@pytest.mark.parametrize(("day", "count"), [(DAY, 96), (SPRING, 92), (AUTUMN, 100)])
@pytest.mark.parametrize(
    ("layout", "quality"), [(2022, Quality.UNRATED), (2023, Quality.L1), (2026, Quality.L1)]
)
@pytest.mark.parametrize("name", ["report.xlsx", "report.csv"])
def test_reads_every_layout_on_days_of_every_length(day, count, layout, quality, name):
    rows = counting(day, layout=layout)
    readings = read_file(name, as_german_csv(rows) if name.endswith("csv") else as_workbook(rows, "Tabelle1"))
    (series,) = readings.series
    assert (series.point, series.direction, series.code) == (HOUSE, "consumption", Code.MEASURED)
    assert (values(series), set(series.quality), readings.warnings) == (counted(day, count), {quality}, [])


def test_reads_what_the_writer_wrote():
    qualities = {1: Quality.L3, 2: Quality.UNRATED, 3: Quality.L2}
    written = [
        day_series(
            PointFactory.build(direction=direction), AUTUMN, code, {9: "1.000001", 13: None}, qualities
        )
        for direction, code in LABELS
    ]
    readings = read_file("report.xlsx", write_report(written))
    assert readings.warnings == []
    for ours, theirs in zip(written, readings.series, strict=True):
        assert (theirs.point, theirs.direction, theirs.code) == (ours.point, ours.direction, ours.code)
        assert (values(theirs), theirs.quality.tolist()) == (values(ours), ours.quality.tolist())


def test_other_sheets_are_no_reports():
    assert not is_report(Sheet("Energiedaten", [["MeteringPointId", "start", "kwh"], [HOUSE, "", 1.0], []]))


def test_skips_points_without_data_and_warns_of_unknown_series():
    columns = [(HOUSE, "Keine Daten verfügbar", ""), (HOUSE, "Blindenergie", 1.0), (PLANT, FED_IN, 1.0)]
    readings = read(report_rows([DAY], columns))
    assert [series.point for series in readings.series] == [PLANT]
    assert ["Blindenergie" in warning for warning in readings.warnings] == [True]


def test_qualities_and_empty_cells():
    rows = counting(DAY)
    for offset, mark in enumerate([" l2", "L3", "", "04"]):
        rows[FIRST + offset][2] = mark
    rows[FIRST + 4][1] = " "
    readings = read(rows)
    expected = [Quality.L2, Quality.L3, Quality.UNRATED, Quality.L3, Quality.NONE]
    assert readings.series[0].quality[:5].tolist() == expected
    assert any("C11" in warning and "04" in warning for warning in readings.warnings)


def test_rounds_half_away_from_zero():
    amounts = [0.0000005, -0.0000025, 0.1 + 0.2, 1.0000015]
    (series,) = read(report_rows([DAY], [(HOUSE, CONSUMED, lambda index: amounts[index % 4])])).series
    assert series.ukwh[:4].tolist() == [1, -3, 300_000, 1_000_002]


class TestEdits:
    @pytest.mark.parametrize("header_rows", [0, 3, HEADER_ROWS])
    def test_months_pasted_out_of_order(self, header_rows):
        february = date(2026, 2, 1)
        (series,) = read([*counting(february), [], *counting(DAY)[FIRST - header_rows :]]).series
        assert values(series) == counted(DAY) + counted(february)

    def test_a_pasted_header_may_name_other_columns(self):
        later = report_rows([SPRING], [(PLANT, FED_IN, 2.0), (HOUSE, CONSUMED, 1.0)], layout=2022)
        house, plant = read(counting(DAY) + later).series
        assert (house.ukwh.sum(), plant.ukwh.sum()) == (4_560_000 + 92_000_000, 184_000_000)

    def test_a_repeated_row_counts_once(self):
        rows = counting(DAY)
        readings = read(rows + rows[20:30])
        assert (values(readings.series[0]), readings.warnings) == (counted(DAY), [])

    def test_a_row_repeated_with_other_values_is_refused(self):
        rows = counting(DAY)
        with pytest.raises(BadFile, match=r"B104: .*B21"):
            read([*rows, [rows[20][0], 9.0, "L1"]])

    @pytest.mark.parametrize(
        "edit",
        [
            lambda rows: rows + rows[FIRST:],
            lambda rows: rows + rows,
            lambda rows: rows + rows[TWO_AM + 4 : TWO_AM + 8],
            lambda rows: rows[: TWO_AM + 4] + rows[TWO_AM:],
            lambda rows: rows[: TWO_AM + 2] + rows[TWO_AM + 1 :],
            lambda rows: rows[:FIRST] + sorted(rows[FIRST:], key=lambda row: row[0]),
        ],
    )
    def test_the_autumn_hour_survives(self, edit):
        assert values(read(edit(counting(AUTUMN))).series[0]) == counted(AUTUMN, 100)

    def test_two_autumn_hours_with_equal_values_both_count(self):
        rows = report_rows([AUTUMN], [(HOUSE, CONSUMED, 1.0)])
        assert read(rows + rows[TWO_AM : TWO_AM + 1]).series[0].ukwh.sum() == 100_000_000

    def test_a_third_value_in_the_autumn_hour_is_refused(self):
        rows = counting(AUTUMN)
        with pytest.raises(BadFile, match="B108"):
            read([*rows, [rows[TWO_AM][0], 9.0, "L1"]])

    def test_a_single_autumn_hour_leaves_a_gap(self):
        rows, whole = counting(AUTUMN), counted(AUTUMN, 100)
        assert values(read(rows[: TWO_AM + 4] + rows[TWO_AM + 8 :]).series[0]) == whole[:12] + whole[16:]

    def test_times_of_mixed_kinds_and_a_sum_below(self):
        rows = counting(DAY)
        rows[FIRST + 1][0] = datetime.fromisoformat("2026-01-31 00:14:59.999")
        rows[FIRST + 2][0] = "31.01.2026 00:30:00"
        rows[FIRST + 3][1] = "0,003"
        assert values(read([*rows, ["Summe", 4.56]]).series[0]) == counted(DAY)

    def test_an_empty_column_in_front(self):
        (series,) = read([["", *row] for row in counting(DAY)]).series
        assert (values(series), series.place) == (counted(DAY), "C2")

    @pytest.mark.parametrize("label", ["Tagessumme", "Ergebnis"])
    def test_a_sum_between_the_rows(self, label):
        rows = counting(DAY)
        assert values(read([*rows[:50], [label, 0.9], *rows[50:]]).series[0]) == counted(DAY)

    @pytest.mark.parametrize("order", [[0, 3, 4, 1, 2], [0, 1, 6, 2, 6, 3, 4], [0, 1, 2, 4]])
    def test_qualities_stay_with_series_that_are_moved_spaced_or_deleted(self, order):
        rows = report_rows([DAY], [(HOUSE, CONSUMED, 1.0), (PLANT, FED_IN, 2.0)])
        rows[FIRST][2] = "L3"
        edited = [[[*row, ""][index] for index in order] for row in rows]
        (house,) = (series for series in read(edited).series if series.point == HOUSE)
        assert (house.ukwh[0], *house.quality[:2]) == (1_000_000, Quality.L3, Quality.L1)

    @pytest.mark.parametrize(
        ("order", "places"), [([0, 2, 1, 4, 3], "E2: .*B2"), ([0, 1, 3, 2, 4], "B2: .*E2")]
    )
    def test_qualities_that_are_parted_from_their_series_are_refused(self, order, places):
        rows = report_rows([DAY], [(HOUSE, CONSUMED, 1.0), (PLANT, FED_IN, 2.0)])
        with pytest.raises(BadFile, match=f"{places} follows no series"):
            read([[row[index] for index in order] for row in rows])

    def test_warns_of_a_stale_sum(self):
        (warning,) = read(counting(DAY)[:-1]).warnings
        assert "B7" in warning


@pytest.mark.parametrize(
    ("row", "column", "cell", "message"),
    [
        (20, 1, "kaputt", "B21: .*kaputt"),
        (20, 1, "nan", "B21"),
        (20, 1, True, "B21"),
        (20, 1, DAY, "B21"),
        (20, 1, 100_000.1, "B21: .*100,000 kWh"),
        (20, 0, "gestern", "A21: .*gestern"),
        (20, 0, "", "A21: This row has no time"),
        (FIRST, 0, "32.01.2026 00:00", "A8"),
        (20, 0, "31.01.2026 03:20", "A21: .*quarter hour"),
        (20, 0, "29.03.2026 02:15", "A21: .*does not exist"),
        (20, 0, "31.01.1026 03:15", "A21"),
        (1, 1, "AT123", "B2: .*not a metering point"),
        (3, 1, "GENERATION", "B4: .*direction"),
        (4, 1, "H (stündlich)", "B5: .*quarter"),
        (5, 1, BOUGHT.replace("KWH", "MWH"), "B6: .*MWH"),
    ],
)
def test_refuses_by_cell(row, column, cell, message):
    rows = counting(DAY)
    rows[row][column] = cell
    with pytest.raises(BadFile, match=message):
        read(rows)


def test_refuses_hourly_rows():
    rows = counting(DAY)
    with pytest.raises(BadFile, match="quarter"):
        read(rows[:FIRST] + rows[FIRST::4])


def test_refuses_a_report_without_values():
    with pytest.raises(BadFile, match="no values"):
        read(counting(DAY)[:FIRST])


def test_refuses_a_report_whose_arrays_find_no_memory(monkeypatch):
    monkeypatch.setattr("meteringpoints.readers.report._to_ukwh", Mock(side_effect=MemoryError))
    with pytest.raises(BadFile, match=r"report\.xlsx: There is not enough memory"):
        read(counting(DAY))
