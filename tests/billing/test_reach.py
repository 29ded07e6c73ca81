"""A kWh costs (10 + 1) ct plus 20 % VAT, so 10 kWh are 1.32 EUR; a plant gets 10 ct less 1.2 ct."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from accounts import ledger
from accounts.ledger import Due, Leg
from billing.reach import Reach, reaches
from members.models import Member
from meteringpoints.readings import Quality
from tests import factories as f
from tests.billing.club import DAY, Club
from tests.energy import deliver

pytestmark = pytest.mark.django_db
NEXT = DAY + timedelta(days=1)
TODAY = date(2024, 4, 20)


def top_up(member, ueur, day=DAY):
    legs = {Leg("member", member.pk): ueur, Leg("bank"): -ueur}
    ledger.post([Due(f"top-up:{member.pk}:{day}", "top_up", day, legs)])


def reach_of(participation, today=TODAY):
    return reaches([participation.member_id], today)[participation.member_id]


def test_the_mean_is_taken_over_the_days_that_have_data():
    club = Club(last_day=None)
    club.share(10)
    club.share(20, NEXT)
    deliver(club.consumer.point, NEXT + timedelta(days=1), {48: 5})  # waits for the plant
    deliver(club.producer.point, NEXT + timedelta(days=2), {48: 5})  # the consumer's values are missing
    club.settle()
    top_up(club.consumer.member, 50_000_000)

    reach = reach_of(club.consumer)
    assert (reach.daily_cost_ueur, reach.left_ueur) == (1_980_000, 46_040_000)
    assert reach.days == 23
    assert reach.standing_order_eur == Decimal(65)  # 31 × 1.98 = 61.38


@pytest.mark.parametrize(("days_later", "cost_ueur"), [(0, 0), (1, 1_320_000), (30, 1_320_000), (31, 0)])
def test_only_the_last_thirty_days_count(days_later, cost_ueur):
    club = Club()
    club.share(10)
    club.settle()
    assert reach_of(club.consumer, DAY + timedelta(days=days_later)).daily_cost_ueur == cost_ueur


def test_a_preview_is_taken_off_before_it_is_posted():
    club = Club()
    club.share(10, quality=Quality.L3)
    club.settle()
    top_up(club.consumer.member, 13_200_000)
    reach = reach_of(club.consumer)
    assert (reach.balance.balance_ueur, reach.unposted_ueur, reach.days) == (13_200_000, -1_320_000, 9)


def test_a_day_paid_monthly_counts_once_before_and_after_the_close():
    club = Club(buy={"payment": "monthly"})
    club.share(10)
    club.settle()
    assert reach_of(club.consumer).left_ueur == reach_of(club.consumer).unposted_ueur == -1_320_000
    club.close()
    assert (reach_of(club.consumer).left_ueur, reach_of(club.consumer).unposted_ueur) == (-1_320_000, 0)
    club.share(20)
    club.settle()
    assert reach_of(club.consumer).left_ueur == -2_640_000


def test_blocked_money_does_not_count():
    club = Club(vat="exempt", buy={"reserve": "blocked"})
    club.share(10)
    club.settle()
    top_up(club.consumer.member, 11_200_000)
    assert reach_of(club.consumer).days == 8  # (11.20 − 1.12 − 0.20) ÷ 1.12


def test_a_debt_lasts_no_day_and_without_a_net_cost_credit_is_endless():
    club = Club()
    club.share(10)
    club.settle()
    assert reach_of(club.consumer).days == 0
    producer = reach_of(club.producer)
    assert (producer.days, producer.daily_cost_ueur, producer.standing_order_eur) == (None, -880_000, 0)
    newcomer = f.MemberFactory()
    assert reaches([newcomer.pk], TODAY)[newcomer.pk] == Reach()


def test_any_number_of_members_takes_five_queries(django_assert_num_queries):
    clubs = [Club() for _ in range(3)]
    for kwh, club in enumerate(clubs, 1):
        club.share(kwh)
        club.settle()
    with django_assert_num_queries(5):
        found = reaches(Member.objects.all(), TODAY)
    assert [found[club.consumer.member_id].cost_ueur for club in clubs] == [132_000, 264_000, 396_000]
