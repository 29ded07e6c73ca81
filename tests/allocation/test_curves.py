from datetime import date, timedelta

import pytest

from allocation import curves
from allocation.curves import Energy, Resolution, Scope, curve, latest_day
from allocation.models import DayShare
from core.days import Period
from core.errors import Refused
from core.units import MILLION
from meteringpoints.readings import Quality
from tests import factories as f
from tests.billing.club import APRIL, DAY, NOON, Club
from tests.energy import deliver

pytestmark = pytest.mark.django_db
NEXT = DAY + timedelta(days=1)


def kwh(*amounts):
    return Energy(*(amount * MILLION for amount in amounts))


def total(scope, resolution, period=APRIL):
    return Energy.total([step.energy for step in curve(scope, period, resolution) if step.energy])


def of(participation):
    return Scope(participation.point.direction, participation.member)


def share(club, used, fed_in, day=DAY):
    deliver(club.consumer.point, day, {NOON: used})
    deliver(club.producer.point, day, {NOON: fed_in})


@pytest.mark.parametrize("resolution", Resolution)
def test_every_resolution_has_the_same_sum(resolution):
    club = Club(last_day=None)
    share(club, used=10, fed_in=4)
    share(club, used=1, fed_in=4, day=NEXT)
    club.settle()
    assert total(of(club.consumer), resolution) == kwh(11, 5)
    assert total(of(club.consumer), resolution).grid_ukwh == 6 * MILLION
    assert total(of(club.producer), resolution) == kwh(8, 5)
    assert total(Scope("consumption", community=club.community), resolution) == kwh(11, 5)


def test_a_step_without_values_is_not_zero():
    club = Club(last_day=None)
    club.share(0)
    club.settle()
    steps = curve(of(club.consumer), Period.inclusive(DAY, NEXT), Resolution.DAY)
    assert [(step.start.date(), step.energy, step.is_final) for step in steps] == [
        (DAY, Energy(), True),
        (NEXT, None, False),
    ]


def test_a_month_is_final_only_with_all_its_days():
    whole, gappy = Club(), Club(last_day=NEXT)
    for club, is_final in ((whole, True), (gappy, False)):
        club.share(1)
        club.settle()
        months = curve(of(club.consumer), Period.year(2024), Resolution.MONTH)
        assert (len(months), months[3].energy, months[3].is_final) == (12, kwh(1, 1), is_final)


@pytest.mark.parametrize(
    ("day", "hours"),
    [(date(2024, 3, 31), [0, 1, *range(3, 24)]), (date(2024, 10, 27), [0, 1, 2, *range(2, 24)])],
)
def test_the_clocks_change(day, hours):
    club = Club(day, day)
    for each in (club.consumer, club.producer):
        deliver(each.point, day, 1)
    club.settle()
    period = Period.inclusive(day, day)
    steps = curve(of(club.consumer), period, Resolution.HOUR)
    assert [(step.start.hour, step.energy) for step in steps] == [(hour, kwh(4, 4)) for hour in hours]
    assert len(curve(of(club.consumer), period, Resolution.QUARTER_HOUR)) == 4 * len(hours)


@pytest.mark.parametrize("resolution", [Resolution.QUARTER_HOUR, Resolution.DAY])
class TestBothWaysOfReading:
    def test_a_point_in_two_communities_is_measured_once(self, resolution):
        first, second = Club(), Club()
        first.consumer.factor = 50
        first.consumer.save()
        f.ConsumerFactory(point=first.consumer.point, member=first.consumer.member, factor=50, **second.span)
        share(first, used=10, fed_in=2)
        share(second, used=0, fed_in=3)
        first.settle()
        assert total(of(first.consumer), resolution) == kwh(10, 5)

        DayShare.objects.filter(community=second.community).delete()
        assert total(of(first.consumer), resolution) == kwh(10, 2, 0, 8)

    def test_each_holder_has_only_their_days_even_before_the_next_settlement(self, resolution):
        club = Club(last_day=None)
        club.share(10)
        club.share(7, NEXT)
        club.settle()
        club.consumer.last_day = DAY
        club.consumer.save()
        later = f.ConsumerFactory(point=club.consumer.point, community=club.community, first_day=NEXT)
        assert total(of(club.consumer), resolution) == kwh(10, 10)
        assert total(of(later), resolution) == kwh(7, 7)
        assert total(Scope("consumption", point=later.point), resolution) == kwh(17, 17)
        assert latest_day(of(club.consumer)) == DAY

    def test_energy_is_not_the_grids_while_the_day_waits_for_a_plant(self, resolution):
        club = Club()
        deliver(club.consumer.point, DAY, {NOON: 10})
        club.settle()
        assert total(of(club.consumer), resolution) == kwh(10, 0, 0, 10)
        assert total(Scope("consumption", community=club.community), resolution) == kwh(10, 0, 0, 10)
        assert not any(step.is_final for step in curve(of(club.consumer), APRIL, resolution))

    def test_the_operators_figures_are_shown_without_those_that_lapsed(self, resolution):
        club = Club(kind="beg", allocation="operator")
        how = {"community": club.community, "shared": {1: 2, 2: 1}, "quality": {2: Quality.L3}}
        deliver(club.consumer.point, DAY, {1: 5, 2: 3}, **how)
        club.settle()
        assert total(of(club.consumer), resolution) == kwh(5, 2)

    def test_gifts_are_part_of_the_shared_energy(self, resolution):
        club = Club()
        club.share(10)
        club.settle()
        DayShare.objects.update(gifted_ukwh=3 * MILLION)
        assert total(of(club.consumer), resolution) == kwh(10, 10, 3)


def test_too_many_quarter_hours_are_refused(monkeypatch):
    monkeypatch.setattr(curves, "MOST_UNPACKED_DAYS", 20)
    with pytest.raises(Refused):
        curve(of(Club(last_day=None).consumer), APRIL, Resolution.HOUR)
