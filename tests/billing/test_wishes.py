from datetime import date

import pytest

from allocation.models import Gift
from billing import wishes
from billing.gifts import give
from billing.wishedgifts import fulfil_wishes
from core.errors import Refused
from tariffs.models import ZeroSheet
from tests import factories as f

MARCH_10, MARCH_11 = date(2026, 3, 10), date(2026, 3, 11)


@pytest.fixture
def plant(db, english):
    ZeroSheet.objects.create(first_day=f.LONG_AGO, window="day", service_fee_ct=2, max_recipients=2)
    plant = f.ProducerFactory()
    f.SheetFactory(tariff=plant.tariff)
    return plant


def wish(plant, number, today=MARCH_10):
    wishes.wish(plant.member, plant.point, number, today=today)
    return plant.member.gift_wishes.filter(recipient=number).last()


def neighbour(plant, **fields):
    return f.ConsumerFactory(community=plant.community, **fields).point.number


def gifts():
    return [
        (gift.first_day, gift.last_day, {each.point.number for each in gift.recipients.all()})
        for gift in Gift.objects.order_by("first_day")
    ]


def test_holds_from_tomorrow_and_twice_is_once(plant):
    number = neighbour(plant)
    assert wish(plant, number) == wish(plant, number)
    assert gifts() == [(MARCH_11, None, {number})]


def test_waits_until_the_point_takes_part(plant, teilstrom):
    wish(plant, f.point_number(1))
    assert gifts() == []
    neighbour(plant, point__number=f.point_number(1), first_day=date(2026, 6, 1))
    assert teilstrom("settle").status == 0
    assert gifts() == [(date(2026, 6, 1), None, {f.point_number(1)})]


def test_recipients_share_one_gift_and_ending_observes_the_notice_period(plant):
    first, second = neighbour(plant), neighbour(plant)
    ending = wish(plant, first)
    wish(plant, second, today=date(2026, 3, 31))
    wishes.end(ending, today=date(2026, 4, 15))
    assert gifts() == [
        (MARCH_11, date(2026, 3, 31), {first}),
        (date(2026, 4, 1), date(2026, 5, 31), {first, second}),
        (date(2026, 6, 1), None, {second}),
    ]
    before = list(Gift.objects.order_by("pk").values())
    fulfil_wishes()
    assert list(Gift.objects.order_by("pk").values()) == before


def test_one_that_has_not_begun_is_taken_back(plant):
    wishes.end(wish(plant, neighbour(plant)), today=MARCH_10)
    assert (gifts(), plant.member.gift_wishes.count()) == ([], 0)


def test_unknown_points_take_up_places_too(plant):
    wish(plant, f.point_number(1))
    wish(plant, f.point_number(2))
    with pytest.raises(Refused, match="at most 2"):
        wish(plant, neighbour(plant))


def test_a_later_holder_receives_nothing(plant):
    leaving = f.ConsumerFactory(community=plant.community, last_day=date(2026, 4, 30))
    f.ConsumerFactory(community=plant.community, point=leaving.point, first_day=date(2026, 5, 1))
    wish(plant, leaving.point.number)
    assert gifts() == [(MARCH_11, date(2026, 4, 30), {leaving.point.number})]


def test_a_gift_entered_by_staff_is_left_alone_and_can_be_ended(plant):
    agreed, wished = neighbour(plant), neighbour(plant)
    gift = give(plant.community, plant.point, [agreed], first_day=MARCH_11).gift
    wish(plant, wished)
    wishes.end(gift, today=MARCH_11)
    assert gifts() == [(MARCH_11, date(2026, 4, 30), {agreed}), (date(2026, 3, 12), None, {wished})]


def test_only_the_holder_gives(plant):
    with pytest.raises(Refused, match="your plants"):
        wishes.wish(f.MemberFactory(), plant.point, neighbour(plant), today=MARCH_10)
