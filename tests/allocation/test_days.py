from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from allocation.models import DayShare
from meteringpoints.readings import Quality
from tests.allocation.conftest import DAY, KWH, TOMORROW, Club
from tests.factories import ConsumerFactory, point_number


def test_stores_own_shares_once_however_often_it_runs(own_club):
    own_club.consumer.participations.update(factor=50)
    own_club.deliver(own_club.consumer, 2)
    own_club.deliver(own_club.plant, {40: 3, 99: "0.25"})
    own_club.allocate()
    assert own_club.shares() == [("billable", 1.25)] * 2
    stored = DayShare.objects.get(point=own_club.consumer)
    assert (stored.quarter_hours, stored.measured_ukwh, stored.shared_ukwh) == (100, 200 * KWH, 1_250_000)
    assert stored.own_shares_ukwh().tolist() == [0] * 40 + [KWH] + [0] * 58 + [250_000]


def test_own_allocation_waits_for_every_point(own_club):
    own_club.deliver(own_club.consumer, 1)
    assert own_club.shares() == [("waiting", 0), ("missing", 0)]
    assert DayShare.objects.get().own_shares_ukwh() is None


def test_the_operators_figures_are_billed_without_waiting_for_others(club):
    club.deliver(club.consumer, 1, "0.5")
    club.deliver(club.plant, 1)
    assert club.shares() == [("billable", 50), ("missing", 0)]


def test_a_static_community_uses_the_fixed_shares(db):
    club = Club()
    club.community.distribution = "static"
    club.consumer.participations.update(static_share_percent=Decimal("12.3456"))
    club.deliver(club.consumer, 1)
    club.deliver(club.plant, 1)
    assert club.shares() == [("billable", 12.3456)] * 2


def test_the_last_unit_goes_by_point_number_not_by_id(own_club):
    newest = ConsumerFactory(community=own_club.community, point__number=point_number(1)).point
    for point in (own_club.consumer, newest, own_club.plant):
        own_club.deliver(point, {0: "0.000001"})
    shares = own_club.allocate().shares
    assert [(share.participation.point, share.shared_ukwh) for share in shares] == [
        (newest, 0),
        (own_club.consumer, 1),
        (own_club.plant, 1),
    ]


def test_a_day_that_nobody_takes_part_in_any_more_loses_its_shares(club):
    club.deliver(club.consumer, 1, 1)
    club.allocate()
    club.community.participations.update(first_day=TOMORROW)
    assert club.shares() == []
    assert not DayShare.objects.exists()


def test_today_is_neither_billable_nor_a_finding(club):
    club.deliver(club.consumer, 1, 1)
    club.deliver(club.plant, {0: None}, 0, quality=Quality.L3)
    assert club.shares(today=DAY) == [("preview", 100), ("missing", 0)]
    assert club.allocate(today=DAY).recheck_on == TOMORROW
    assert club.findings(today=DAY) == []


@pytest.mark.parametrize(
    ("kind", "age", "share", "recheck_age"),
    [
        ("beg", 15, ("preview", 100), 16),
        ("beg", 16, ("billable", 99), None),
        ("eeg", 99, ("preview", 100), None),
    ],
)
def test_provisional_values_lapse_to_zero_only_in_a_beg(db, kind, age, share, recheck_age):
    club = Club(kind=kind)
    club.deliver(club.consumer, 1, quality={7: Quality.L3})
    club.deliver(club.plant, 1)
    today = DAY + timedelta(days=age)
    assert club.shares(today)[0] == share
    assert club.allocate(today).recheck_on == (recheck_age and DAY + timedelta(days=recheck_age))


def test_the_query_count_does_not_grow_with_the_points(club):
    club.deliver(club.consumer, 1, 1)
    club.deliver(club.plant, 1, 0)
    with CaptureQueriesContext(connection) as few:
        club.allocate()
    for participation in ConsumerFactory.create_batch(10, community=club.community):
        club.deliver(participation.point, 1, 1)
    with CaptureQueriesContext(connection) as many:
        club.allocate()
    assert len(many) == len(few)
