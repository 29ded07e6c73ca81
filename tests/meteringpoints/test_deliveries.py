import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date, timedelta
from itertools import permutations

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core import filestore
from core.days import Period
from core.errors import BadFile
from meteringpoints import codec, merging
from meteringpoints.deliveries import Arrival, store_all
from meteringpoints.merging import NeedsConfirmation
from meteringpoints.models import CommunityDay, DaySeries, Delivery, MeteringPoint, ReplacedDay
from meteringpoints.readings import Code, Quality, Readings, Source
from meteringpoints.series import load_days
from tests.energy import NOW, day_series, deliver, store
from tests.factories import CommunityFactory, ConsumerFactory, PointFactory

pytestmark = pytest.mark.usefixtures("db", "english")
DAY = date(2026, 3, 10)


def hours_ago(hours):
    return NOW - timedelta(hours=hours)


@pytest.fixture
def club():
    return CommunityFactory(allocation="operator")


@pytest.fixture
def point(club):
    return ConsumerFactory(community=club).point


def first_value(club, point):
    matrix = load_days(club, {DAY: [point.pk]})[DAY]
    return matrix.measured_ukwh[0, 0], matrix.measured_quality[0, 0]


def marked():
    return set(CommunityDay.objects.filter(changed=True).values_list("community_id", "day"))


class TestFiles:
    def test_keeps_the_file_and_the_day_totals(self, club, point):
        stored = deliver(point, DAY, {0: "1.5", 1: None}, shared={0: "0.25"}, community=club)
        assert (stored.new, stored.period) == (95 + 96, Period.inclusive(DAY, DAY))
        row, delivery = DaySeries.objects.get(), Delivery.objects.get()
        assert (row.quarter_hours, row.measured_ukwh, row.shared_ukwh) == (95, 1_500_000, 250_000)
        assert filestore.read(delivery.sha256) == delivery.name.encode()

    @pytest.mark.parametrize("for_club", [True, False])
    def test_a_file_imported_before_does_not_undo_a_later_one(self, club, point, for_club):
        community = club if for_club else None
        readings = Readings(Source.REPORT, [day_series(point, DAY, Code.MEASURED, "1")])
        store_all([Arrival("a", b"a", readings, community)], now=hours_ago(1))
        deliver(point, DAY, "2", community=community)
        assert store_all([Arrival("copy", b"a", readings, community)], now=NOW)[0].repeated
        assert DaySeries.objects.get().measured_ukwh == 96 * 2_000_000

    def test_a_message_is_known_by_sender_and_id(self, club):
        message = Readings(Source.XML, [], created_at=NOW, sender="AT009999", message_id="M1")
        messages = [(b"a", message), (b"b", message), (b"c", replace(message, sender="AT009998"))]
        assert [
            store_all([Arrival("m", content, each, club)], now=NOW)[0].repeated for content, each in messages
        ] == [False, True, False]

    def test_keeps_data_of_unknown_points(self, club):
        stranger = PointFactory.build(direction="generation")
        assert deliver(stranger, DAY, "1", community=club).unknown_points == [stranger.number]
        assert DaySeries.objects.get().point.direction == "generation"
        assert marked() == set()

    def test_names_days_outside_the_participation(self, club):
        late = ConsumerFactory(community=club, first_day=DAY + timedelta(1)).point
        stored = deliver(late, DAY, "1", community=club)
        assert (stored.unknown_points, stored.outside_participation) == ([], {late.number: [DAY]})

    def test_the_wrong_direction_refuses_the_whole_file(self, club, point):
        wrong = replace(day_series(point, DAY, Code.MEASURED, "1"), direction="generation", place="B4")
        with pytest.raises(BadFile, match=f"B4: {point.number} .*feed-in.*consumption"):
            store([day_series(PointFactory.build(), DAY, Code.MEASURED, "1"), wrong], community=club)
        assert (Delivery.objects.count(), MeteringPoint.objects.count()) == (0, 1)


class TestPrecedence:
    @pytest.mark.parametrize(
        ("messages", "winner"),
        [
            ([(3, "1", Quality.L1), (2, "2", Quality.L2), (1, "3", Quality.L3)], (2_000_000, Quality.L2)),
            ([(3, "3", Quality.L3), (2, "2", Quality.L3), (1, None, Quality.L1)], (2_000_000, Quality.L3)),
            ([(3, "1", Quality.L1), (2, "2", Quality.L1), (1, "1", Quality.L1)], (1_000_000, Quality.L1)),
            ([(1, "1", Quality.L1), (1, "2", Quality.L1), (1, "3", Quality.L2)], (2_000_000, Quality.L1)),
        ],
    )
    def test_does_not_depend_on_the_order_of_arrival(self, club, messages, winner):
        for arrivals in permutations(messages):
            point = PointFactory()
            for age, kwh, quality in arrivals:
                deliver(point, DAY, kwh, quality=quality, community=club, created_at=hours_ago(age))
            assert first_value(club, point) == winner

    def test_each_value_keeps_its_own_time(self, club, point):
        deliver(point, DAY, "3", quality={1: Quality.NONE}, community=club, created_at=hours_ago(1))
        deliver(point, DAY, "1", community=club, created_at=hours_ago(3))
        stored = deliver(point, DAY, "2", community=club, created_at=hours_ago(2))
        assert (stored.new, stored.changed, stored.unchanged, stored.ignored) == (0, 1, 0, 95)
        assert DaySeries.objects.get().measured_ukwh == 95 * 3_000_000 + 2_000_000

    @pytest.mark.parametrize(("kwh", "quality"), [("2", Quality.L3), (None, Quality.L1)])
    def test_warns_when_a_billable_value_stays(self, club, point, kwh, quality):
        deliver(point, DAY, "1", community=club)
        (warning,) = deliver(point, DAY, kwh, quality=quality, community=club).warnings
        assert point.number in warning
        assert first_value(club, point) == (1_000_000, Quality.L1)

    def test_keeps_replaced_values_and_other_series(self, club, point):
        deliver(point, DAY, "2", shared="0.5", community=club)
        deliver(point, DAY, "1", community=club)
        assert codec.unpack([(1, ReplacedDay.objects.get().packed)]).ukwh[0, 0] == 2_000_000
        row = DaySeries.objects.get()
        assert (row.measured_ukwh, row.shared_ukwh) == (96_000_000, 48_000_000)

    def test_a_report_against_xml_needs_confirmation(self, club, point):
        deliver(point, DAY, {5: "1"}, community=club, created_at=hours_ago(1))
        assert deliver(point, DAY, {5: "1"}, community=club).unchanged == 96
        with pytest.raises(
            NeedsConfirmation, match=f"{point.number} at 2026-03-10 01:15: 2 kWh instead of 1"
        ):
            deliver(point, DAY, {5: "2"}, community=club)
        assert deliver(point, DAY, {5: "2"}, community=club, confirmed=True).changed == 1

    def test_a_report_replaces_provisional_xml_unasked(self, club, point):
        deliver(point, DAY, "1", quality=Quality.L3, community=club, created_at=hours_ago(1))
        assert deliver(point, DAY, "2", community=club).changed == 96


class TestMarking:
    def test_marks_only_days_that_changed(self, club, point):
        other_day = DAY + timedelta(1)
        for kwh in ("1", "2"):
            CommunityDay.objects.update(changed=False)
            days = [
                day_series(point, DAY, Code.MEASURED, "1"),
                day_series(point, other_day, Code.MEASURED, kwh),
            ]
            store(days, community=club)
        assert marked() == {(club.pk, other_day)}

    def test_a_table_marks_the_communities_that_allocate_on_their_own(self, club):
        first = ConsumerFactory(community=club, factor=30)
        point, same = first.point, {"point": first.point, "member": first.member, "factor": 30}
        own = ConsumerFactory(**same).community
        ConsumerFactory(**same, last_day=DAY - timedelta(1))
        deliver(point, DAY, "1")
        assert marked() == {(own.pk, DAY)}


def test_queries_do_not_grow_with_the_points(club):
    def queries(count):
        points = PointFactory.build_batch(count)
        with CaptureQueriesContext(connection) as captured:
            for kwh in ("1", "2"):
                store([day_series(point, DAY, Code.MEASURED, kwh) for point in points], community=club)
        return len(captured)

    assert queries(2) == queries(200)


def test_large_files_are_merged_in_batches(club, monkeypatch):
    monkeypatch.setattr(merging, "_BATCH_VALUES", 1)
    points = PointFactory.create_batch(3)
    codes = (Code.MEASURED, Code.BOUGHT)
    assert store([day_series(each, DAY, code, "1") for code in codes for each in points]).new == 6 * 96
    assert list(DaySeries.objects.values_list("measured_ukwh", "shared_ukwh")) == [(96_000_000,) * 2] * 3


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite runs one writer at a time")
def test_imports_at_the_same_time_lose_nothing(committing_db, club):
    stranger, barrier = PointFactory.build(), threading.Barrier(4)

    def deliver_quarter_hour(index):
        try:
            for day in Period(DAY, DAY + timedelta(5)):
                barrier.wait(timeout=30)
                deliver(stranger, day, dict.fromkeys(range(96)) | {index: "1"}, community=club)
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(deliver_quarter_hour, range(4)))
    assert list(DaySeries.objects.values_list("quarter_hours", flat=True)) == [4] * 5
