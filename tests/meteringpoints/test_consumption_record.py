import re
from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.days import first_slot
from core.errors import BadFile
from core.xmlfiles import parse_xml
from meteringpoints.readers.consumption_record import read_consumption_record
from meteringpoints.readings import MOST_UKWH, Code, Quality
from tests.records import DAY, POINT, record

pytestmark = pytest.mark.usefixtures("english")
MESSAGE = record().decode()


def read(text):
    return read_consumption_record("m.xml", parse_xml("m.xml", text.encode()))


def only_series(text):
    (series,) = read(text).series
    return series


def with_block_of(other):
    block = re.search("<cp:Energy>.*</cp:Energy>", other.decode())[0]
    return MESSAGE.replace("</cp:Energy>", f"</cp:Energy>{block}")


@given(st.lists(st.integers(-MOST_UKWH, MOST_UKWH), min_size=96, max_size=96))
def test_every_amount_comes_back_exactly(amounts):
    assert only_series(record(ukwh=amounts).decode()).ukwh.tolist() == amounts


@pytest.mark.parametrize(("day", "count"), [(date(2026, 3, 29), 92), (date(2026, 10, 25), 100)])
def test_reads_both_clock_changes(day, count):
    slots = only_series(record(day=day).decode()).slots
    assert slots.tolist() == list(range(first_slot(day), first_slot(day) + count))


def test_reads_the_header():
    readings = read(record(ec_id="AT123", message_id="M1").decode())
    assert (readings.sender, readings.receiver) == ("AT009999", "RC100001")
    assert (readings.ec_id, readings.message_id, readings.series[0].point) == ("AT123", "M1", POINT)


@pytest.mark.parametrize("time", ["09:00:00.0000000Z", "10:00:00+01:00", "10:00:00"])
def test_reads_each_form_of_creation_time(time):
    assert read(MESSAGE.replace("09:00:00+00:00", time)).created_at == datetime(2026, 11, 1, 9, tzinfo=UTC)


def test_reads_the_oldest_version_without_prefix_quality_or_end():
    text = re.sub(r"<cp:(DTT|MM)>.*?</cp:\1>", "", MESSAGE).replace("01p41", "01p30")
    series = only_series(text.replace("cp:", "").replace("xmlns:cp", "xmlns"))
    assert series.quality.tolist() == [Quality.UNRATED] * 96
    assert series.ukwh.sum() == 24_000_000


def test_each_value_keeps_its_own_quality():
    text = MESSAGE.replace("<cp:MM>L1</cp:MM>", "", 1)
    for method in ("L2", "L3", "04"):
        text = text.replace(">L1<", f">{method}<", 1)
    expected = [Quality.UNRATED, Quality.L2, Quality.L3, Quality.L3, Quality.L1]
    assert only_series(text).quality[:5].tolist() == expected


@pytest.mark.parametrize(
    ("unit", "amount", "ukwh"),
    [("MWH", "0.000251", 251_000), ("GWH", "0.000001", 1_000_000), ("MWH", " 0.000000007 ", 7)],
)
def test_converts_units_exactly(unit, amount, ukwh):
    assert set(only_series(MESSAGE.replace("KWH", unit).replace("0.250000", amount)).ukwh) == {ukwh}


@pytest.mark.parametrize(
    ("meter_code", "direction", "code"),
    [("1-1:2.9.0 G.03", "consumption", Code.BOUGHT), ("1-1:2.9.0 G.01", "generation", Code.MEASURED)],
)
def test_the_whole_code_tells_the_direction(meter_code, direction, code):
    series = only_series(MESSAGE.replace("1-1:1.9.0 G.01", meter_code))
    assert (series.direction, series.code) == (direction, code)


def test_a_message_that_differs_in_one_entry_from_the_last_keeps_its_own_values():
    usual = only_series(MESSAGE)
    moved = MESSAGE.replace("2026-03-02T00:00:00+01:00</cp:DTF>", "2026-03-01T23:45:00+01:00</cp:DTF>")
    with pytest.raises(BadFile, match=r"EP 1, DTT: .* not for a quarter hour"):
        read(moved)
    other = only_series(
        moved.replace("DTT>2026-03-02T00:15", "DTT>2026-03-02T00:00").replace("L1<", "L3<", 1)
    )
    assert (other.slots - usual.slots).tolist() == [-1] + [0] * 95
    assert other.quality.tolist() == [Quality.L3] + [Quality.L1] * 95
    assert usual.quality.tolist() == [Quality.L1] * 96


def test_reads_a_series_of_two_months():
    days = [record(day=DAY + timedelta(offset)).decode() for offset in range(1, 61)]
    entries = "".join(re.search("<cp:EP>.*</cp:EP>", each)[0] for each in days)
    slots = only_series(MESSAGE.replace("</cp:EnergyData>", f"{entries}</cp:EnergyData>")).slots
    assert slots.tolist() == list(range(first_slot(DAY), first_slot(DAY + timedelta(61))))


def test_an_amount_in_two_pieces_does_not_stand_in_for_a_missing_one():
    text = MESSAGE.replace("0.250000", "1<cp:x/>2", 1).replace("<cp:BQ>0.250000</cp:BQ>", "", 1)
    with pytest.raises(BadFile, match="EP 2, BQ: “” is not a number"):
        read(text)


def test_reads_a_series_without_a_namespace():
    series = only_series(re.sub(r"cp:(EnergyData|EP|DTF|DTT|MM|BQ)\b", r"\1", MESSAGE))
    assert series.ukwh.tolist() == [250_000] * 96


def test_an_unknown_code_is_only_warned_of():
    readings = read(MESSAGE.replace("G.01", "G.09").replace("KWH", "KVARH"))
    assert readings.series == []
    assert "1-1:1.9.0 G.09" in readings.warnings[0]


def test_joins_blocks_in_any_order_and_takes_a_repeat_once():
    slots = only_series(with_block_of(record(day=date(2026, 3, 1)))).slots
    assert slots.tolist() == list(range(first_slot(DAY) - 96, first_slot(DAY) + 96))
    assert len(only_series(with_block_of(record())).slots) == 96


@pytest.mark.parametrize(
    ("other", "message"), [({"ukwh": 1}, "two different values"), ({"direction": "generation"}, "mixes")]
)
def test_refuses_blocks_that_contradict_each_other(other, message):
    with pytest.raises(BadFile, match=message):
        read(with_block_of(record(**other)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<cp:BQ>0.250000", "\n\n<cp:BQ>0,25", "line 4: 1-1:1.9.0 G.01, EP 1, BQ: “0,25” is not a number"),
        ("0.250000", "NaN", "not a number"),
        ("0.250000", "1;2", "not a number"),
        ("<cp:BQ>0.250000</cp:BQ>", "", "EP 1, BQ: “” is not a number"),
        ("0.250000", "100000.000001", "more energy"),
        ("KWH", "KWT", "The unit is “KWT”"),
        (">QH<", ">D<", "daily values"),
        (">QH<", ">H<", "hourly values"),
        (">L1<", ">L9<", "not a quality"),
        ("DTT>2026-03-02T00:15", "DTT>2026-03-02T01:00", "not for a quarter hour"),
        ("DTF>2026-03-02T00:15", "DTF>2026-03-02T00:16", "EP 2, DTF: .* not on a full quarter hour"),
        ("DTF>2026-03-02T00:00:00+01:00", "DTF>2026-03-02T00:00:00", "with its offset"),
        (POINT, "AT1", "not a metering point"),
        ("2026-11-01T09", "gestern", "not a creation time"),
        ("<cp:MeteringIntervall>QH</cp:MeteringIntervall>", "", "MeteringIntervall is missing"),
        ("consumptionrecord/01p41", "ecmplist/01p20", "not energy data"),
    ],
)
def test_refuses_with_place_and_cause(old, new, message):
    with pytest.raises(BadFile, match=message):
        read(MESSAGE.replace(old, new, 1))
