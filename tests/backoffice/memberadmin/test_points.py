from datetime import date
from decimal import Decimal

import pytest

from allocation.models import Gift
from billing import wishes
from billing.wishedgifts import fulfil_wishes
from core.days import ONE_DAY, add_months, vienna_today
from membership import grid
from tariffs.models import ZeroSheet
from tests.factories import LONG_AGO, ConsumerFactory, ProducerFactory, TariffFactory

DAY = date(2026, 5, 1)


@pytest.fixture
def span(club):
    return ConsumerFactory(community=club, factor=60)


@pytest.fixture
def plant(club):
    return ProducerFactory(community=club, factor=60)


def history(span, *fields):
    return list(span.point.participations.order_by("first_day", "pk").values_list("first_day", *fields))


def test_a_tariff_from_a_day(treasurer, span):
    treasurer.do(span, "tariff_from", tariff=TariffFactory(code="fix").pk, from_day=DAY)
    assert history(span, "tariff__code") == [(LONG_AGO, "buy"), (DAY, "fix")]


def test_a_factor_is_recorded_or_asked_for(treasurer, span):
    treasurer.do(span, "factor_from", factor=30, from_day=DAY, way="record", chosen="on")
    assert span.member.enrolments.get().factor_is_chosen
    treasurer.do(span, "factor_from", factor=90, way="ask")
    assert history(span, "factor") == [(LONG_AGO, 60), (DAY, 30)]
    assert grid.pending().get().factor == 90


def test_a_static_share(boss):
    span = ConsumerFactory(community__distribution="static", static_share_percent=10)
    boss.do(span, "share_from", static_share_percent="12,5", from_day=DAY, way="record")
    assert history(span, "static_share_percent") == [(LONG_AGO, 10), (DAY, Decimal("12.5"))]


def test_another_community_needs_room_in_the_factor(boss, span, beg):
    terms = {"community": beg.pk, "tariff": span.tariff_id, "way": "record", "first_day": DAY}
    assert "160" in boss.refused(span, "add_community", **terms)
    boss.do(span, "add_community", factor=40, **terms)
    assert history(span, "community", "factor")[1] == (DAY, beg.pk, 40)


class TestHolder:
    def test_a_new_member_takes_a_plant_with_their_tax_status(self, treasurer, plant):
        person = {"name": "Hof Neu", "street": "Weg 1", "postcode": "8010", "town": "Graz"}
        treasurer.do(plant, "hand_over_to_new", from_day=DAY, tax_status="farmer", way="record", **person)
        assert history(plant, "member__name") == [(LONG_AGO, plant.member.name), (DAY, "Hof Neu")]
        assert list(plant.point.tax_statuses.values_list("first_day", "status")) == [(DAY, "farmer")]

    def test_through_the_grid_operator(self, treasurer, club, span):
        holder, day = ConsumerFactory(community=club).member, vienna_today() + 3 * ONE_DAY
        treasurer.do(span, "hand_over", holder=holder.number, from_day=day, way="ask")
        for _step in ("deregistration", "registration"):
            treasurer.do(grid.pending().get(), "confirm")
        assert history(span, "member") == [(LONG_AGO, span.member_id), (day, holder.pk)]

    def test_a_member_out_of_view_cannot_be_named(self, treasurer, span, beg):
        stranger = ConsumerFactory(community=beg).member
        causes = {
            treasurer.refused(span, "hand_over", holder=each, way="record") for each in (stranger.number, "0")
        }
        assert len(causes) == 1


def test_a_point_in_two_communities_is_left_to_the_operator(treasurer, club, plant, beg):
    ProducerFactory(community=beg, point=plant.point, member=plant.member, factor=40)
    holder = {
        "holder": ConsumerFactory(community=club).member.number,
        "way": "record",
        "tax_status": "private",
    }
    assert "Betreiber" in treasurer.refused(plant, "hand_over", **holder)
    assert "Betreiber" in treasurer.refused(plant.point, "tax_status", status="farmer")
    assert "Betreiber" in treasurer.refused(plant.point, "edit")
    assert not any(beg.name in treasurer.page(row).text for row in (plant, plant.point))


def test_the_flat_rate_and_full_feed_in_exclude_each_other(treasurer, plant):
    treasurer.do(plant.point, "tax_status", status="farmer", first_day=DAY)
    assert "Pauschalierung" in treasurer.refused(plant.point, "edit", full_feed_in="on")
    treasurer.do(plant.point, "tax_status", status="private", first_day=DAY)
    treasurer.do(plant.point, "edit", full_feed_in="on", capacity_kw="12,5")
    assert "Pauschalierung" in treasurer.refused(plant.point, "tax_status", status="farmer")


class TestNotice:
    def test_the_agreed_period_gives_the_day_and_its_reason(self, treasurer, span):
        treasurer.do(span, "agree_notice", notice_months=4)
        assert "4 Monate" in treasurer.client.get(treasurer.url(span, "do_end")).text
        treasurer.do(span, "end")
        assert grid.pending().get().wanted_day == add_months(vienna_today(), 5) - ONE_DAY

    def test_an_earlier_day_needs_a_tick(self, treasurer, span):
        assert "früheste" in treasurer.refused(span, "end", last_day=vienna_today())
        treasurer.do(span, "end", last_day=vienna_today(), waived="on")
        assert grid.pending().get().wanted_day == vienna_today()

    def test_an_end_that_has_happened_is_recorded(self, treasurer, span):
        assert treasurer.refused(span, "end", last_day="9999-12-31", way="record")
        treasurer.do(span, "end", last_day=DAY, way="record")
        assert history(span, "last_day", "member__left_on") == [(LONG_AGO, DAY, DAY)]


def test_a_gift_is_made_and_ended(treasurer, plant, span):
    ZeroSheet.objects.create(first_day=LONG_AGO, window="day", service_fee_ct=2, max_recipients=5)
    treasurer.do(plant, "give", consumers=f"{span.point.number.lower()}\r\n", first_day=DAY)
    gift = Gift.objects.get()
    assert span.member.name in treasurer.page(gift).text
    treasurer.do(gift, "end", last_day="2026-06-30")
    assert Gift.objects.get().last_day == date(2026, 6, 30)


class TestEndingAGiftFromThePortal:
    @pytest.fixture
    def gift(self, plant, span):
        ZeroSheet.objects.create(first_day=LONG_AGO, window="day", service_fee_ct=2, max_recipients=5)
        wishes.wish(plant.member, plant.point, span.point.number, today=DAY - ONE_DAY)
        return Gift.objects.get()

    @pytest.mark.parametrize(("last_day", "left"), [(DAY, [DAY]), (DAY - ONE_DAY, [])])
    def test_it_does_not_come_back(self, treasurer, gift, last_day, left):
        treasurer.do(gift, "end", last_day=last_day)
        fulfil_wishes()
        for rows in (Gift.objects, gift.member.gift_wishes):
            assert list(rows.values_list("last_day", flat=True)) == left

    def test_withdrawing_a_later_gift_leaves_the_earlier_one(self, treasurer, club, plant, gift):
        wishes.wish(plant.member, plant.point, ConsumerFactory(community=club).point.number, today=DAY)
        treasurer.do(Gift.objects.get(first_day=DAY + ONE_DAY), "end", last_day=LONG_AGO)
        assert list(Gift.objects.values_list("pk", "last_day")) == [(gift.pk, DAY)]

    def test_a_plant_in_two_communities_is_left_to_the_operator(self, boss, treasurer, plant, beg, gift):
        ProducerFactory(community=beg, point=plant.point, member=plant.member, factor=40)
        assert "Betreiber" in treasurer.refused(gift, "end")
        boss.do(gift, "end")
