from datetime import date
from decimal import Decimal as D

import pytest

from accounts.models import Entry, Posting
from billing.waiting import waiting_days
from members.models import VatStatus
from meteringpoints.models import TaxStatus
from meteringpoints.readings import Quality
from tariffs.models import Extra, MarketPrice, OemagPrice, Rate
from tests.billing.club import DAY, NOON, Club, balance, blocked, flex
from tests.energy import deliver

pytestmark = pytest.mark.django_db
Q2 = date(2024, 4, 1)


def settled(kwh=100, **setup):
    club = Club(**setup)
    club.share(kwh)
    club.settle()
    return club


class TestADayOf100KwhAt10Ct:
    def test_with_vat(self):
        club = settled(vat="liable")
        assert balance(club.consumer) == -(10 + 1) * D("1.2")
        assert balance(club.producer) == 10 - D("1.2")
        assert [club.books(kind) for kind in ("sales", "purchases", "service_fees", "vat")] == [
            10,
            -10,
            2,
            D("2.4"),
        ]

    def test_exempt_passes_on_the_service_fee_gross(self):
        club = settled(vat="exempt")
        assert (balance(club.consumer), club.books("vat"), club.books("service_fees")) == (
            D("-11.2"),
            0,
            D("2.4"),
        )

    def test_the_pool_is_charged(self):
        club = settled(vat="exempt", buy={"reserve": "pool"})
        assert (balance(club.consumer), blocked(club.consumer), club.books("pool")) == (D("-13.2"), 0, 2)

    def test_the_reserve_is_blocked_but_not_charged(self):
        club = settled(vat="exempt", buy={"reserve": "blocked"})
        assert (balance(club.consumer), blocked(club.consumer)) == (D("-11.2"), 2)

    @pytest.mark.parametrize("reserve", ["pool", "blocked"])
    def test_a_liable_community_keeps_no_reserve(self, reserve):
        club = settled(vat="liable", buy={"reserve": reserve})
        assert (balance(club.consumer), blocked(club.consumer), club.books("pool")) == (D("-13.2"), 0, 0)

    @pytest.mark.parametrize(
        ("status", "paid", "flat_rate", "owed"),
        [("private", "10", "0", "0"), ("farmer", "11.3", "-1.3", "0"), ("business", "10", "0", "2")],
    )
    def test_a_producers_tax_status(self, status, paid, flat_rate, owed):
        club = settled()
        TaxStatus.objects.create(point=club.producer.point, first_day=DAY, status=status)
        club.settle()
        assert balance(club.producer) == D(paid) - D("1.2")
        assert (club.books("flat_rate"), club.books("reverse_charge")) == (D(flat_rate), D(owed))


def test_each_day_is_posted_once_per_participation():
    club = Club(last_day=date(2024, 4, 11))
    club.share(1)
    club.share("0.001", date(2024, 4, 11))
    assert (club.settle(), club.settle()) == (2, 0)
    postings = Posting.objects.filter(account__member=club.consumer.member).order_by("day")
    assert list(postings.values_list("day", "point", "amount_ueur")) == [
        (DAY, club.consumer.point_id, -132_000),
        (date(2024, 4, 11), club.consumer.point_id, -132),
    ]


def test_new_data_posts_the_difference():
    club = settled(100)
    club.share(90)
    club.settle()
    postings = Posting.objects.filter(account__member=club.consumer.member).order_by("pk")
    assert list(postings.values_list("amount_ueur", flat=True)) == [-13_200_000, 1_320_000]


class TestWaiting:
    def causes(self):
        return {(wait.point.feeds_in, wait.cause) for wait in waiting_days()}

    def test_a_provisional_day_is_not_posted(self):
        club = Club()
        club.share(100, quality=Quality.L3)
        club.settle()
        assert not Entry.objects.exists()
        assert self.causes() == {(False, "preview"), (True, "preview")}

    def test_own_allocation_waits_for_every_point(self):
        club = Club()
        deliver(club.consumer.point, DAY, {NOON: 1})
        club.settle()
        assert not Entry.objects.exists()
        assert self.causes() == {(False, "waiting"), (True, "missing")}

    def test_a_day_without_its_market_price_is_posted_once_that_is_entered(self):
        club = settled(buy=flex(), sell=flex())
        assert not Entry.objects.exists()
        assert self.causes() == {(False, "no_market_price"), (True, "no_market_price")}

        MarketPrice.objects.create(first_day=Q2, price_ct=9)
        club.settle()
        assert (balance(club.producer), self.causes()) == (11 - D("1.2"), set())

    def test_a_day_without_a_sheet(self):
        club = settled(buy={"last_day": date(2024, 4, 9)})
        assert (balance(club.consumer), self.causes()) == (0, {(False, "no_sheet")})

    def test_a_day_without_a_vat_status(self):
        club = Club()
        club.community.vat_statuses.all().delete()
        club.share(1)
        club.settle()
        assert self.causes() == {(False, "no_vat_status"), (True, "no_vat_status")}


class TestEditsReachPostedDays:
    def test_a_price(self):
        club = settled()
        club.buy.price_ct = 20
        club.buy.save()
        club.settle()
        assert balance(club.consumer) == -21 * D("1.2")

    def test_an_extra_that_comes_and_goes(self):
        club = settled()
        extra = Extra.objects.create(sheet=club.buy, name="Fonds", price_ct=1)
        club.settle()
        assert balance(club.consumer) == D("-14.2")
        extra.delete()
        club.settle()
        assert balance(club.consumer) == D("-13.2")

    def test_a_vat_status(self):
        club = settled()
        VatStatus.objects.create(community=club.community, first_day=DAY, status="exempt")
        club.settle()
        assert balance(club.consumer) == D("-11.2")

    def test_a_rate(self):
        club = settled()
        Rate.objects.create(kind="vat_percent", first_day=DAY, value=10)
        club.settle()
        assert balance(club.consumer) == D("-12.1")

    def test_a_factor(self):
        club = settled()
        club.consumer.factor = 25
        club.consumer.save()
        club.settle()
        assert balance(club.consumer) == D("-3.3")

    def test_a_deleted_participation(self):
        club = settled()
        club.consumer.delete()
        club.settle()
        assert (balance(club.consumer), balance(club.producer)) == (0, 0)

    def test_a_participation_that_is_extended_over_data_that_came_first(self):
        club = settled()
        club.share(100, date(2024, 4, 11))
        for each in (club.consumer, club.producer):
            each.last_day = None
            each.save()
        club.settle()
        assert balance(club.consumer) == 2 * D("-13.2")

    def test_a_capacity_and_the_oemag_price(self):
        MarketPrice.objects.create(first_day=Q2, price_ct=8)
        club = settled(sell={"oemag_above_kw": 25, "oemag_share_percent": 50})
        club.producer.point.capacity_kw = 30
        club.producer.point.save()
        club.settle()
        assert balance(club.producer) == D("8.8")
        OemagPrice.objects.create(first_day=Q2, price_ct=6)
        club.settle()
        assert balance(club.producer) == D("7.8")

    def test_edits_that_touch_no_settled_day_cause_no_work(self):
        club = settled()
        club.buy.last_day = DAY
        club.buy.save()
        club.community.name = "Neuer Name"
        club.community.save()
        assert club.settle() == 0
