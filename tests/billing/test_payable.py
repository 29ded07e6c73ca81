from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.payable import payable
from core.units import from_millionths
from meteringpoints.readings import Quality
from tests.banking.money import top_up
from tests.billing.club import TODAY, Club

pytestmark = pytest.mark.django_db

# 100 kWh at 10 ct with a fee of 1 ct: the consumer pays 13.20 EUR with VAT, the producer gets 8.80 EUR.


def payable_eur(participation):
    return from_millionths(payable([participation.member_id], TODAY)[participation.member_id].amount_ueur)


def settled(kwh=100, quality=Quality.L1, **terms):
    club = Club(**terms)
    top_up(club.consumer.member, "50")
    club.share(kwh, quality=quality)
    club.settle()
    return club


def test_credit_waits_for_its_invoice_while_costs_count_at_once():
    club = settled()
    assert (payable_eur(club.consumer), payable_eur(club.producer)) == (Decimal("36.80"), 0)
    club.close()
    assert (payable_eur(club.consumer), payable_eur(club.producer)) == (Decimal("36.80"), Decimal("8.80"))


@pytest.mark.parametrize("how", [{"quality": Quality.L3}, {"buy": {"payment": "monthly"}}])
def test_previews_reduce_it(how):
    club = settled(**how)
    assert (payable_eur(club.consumer), payable_eur(club.producer)) == (Decimal("36.80"), 0)


@pytest.mark.parametrize("payment", ["daily", "monthly"])
def test_the_reserve_is_held_back_before_and_after_it_is_blocked(payment):
    club = settled(vat="exempt", buy={"reserve": "blocked", "payment": payment})
    assert payable_eur(club.consumer) == 50 - Decimal("11.20") - 2
    club.close()
    assert payable_eur(club.consumer) == 50 - Decimal("11.20") - 2


@pytest.mark.parametrize("payment", ["daily", "monthly"])
@pytest.mark.parametrize(("kwh", "consumer", "producer"), [(200, "23.60", "8.80"), (50, "36.80", "4.40")])
def test_a_correction_that_is_due_only_ever_lowers_it(kwh, consumer, producer, payment):
    club = settled(buy={"payment": payment}, sell={"payment": payment})
    club.close()
    club.share(kwh)
    club.settle()
    assert (payable_eur(club.consumer), payable_eur(club.producer)) == (Decimal(consumer), Decimal(producer))


def test_a_plants_uninvoiced_credit_does_not_offset_its_holders_costs():
    club = Club()
    club.producer.member = club.consumer.member
    club.producer.save()
    top_up(club.consumer.member, "50")
    club.share(100)
    club.settle()
    assert payable_eur(club.consumer) == Decimal("36.80")


def test_is_rounded_down_to_the_cent_and_never_negative():
    assert payable_eur(settled(kwh="0.01").consumer) == Decimal("49.99")
    assert payable_eur(settled(kwh=1000).consumer) == 0


def test_takes_as_many_queries_for_many_members_as_for_one():
    members = [settled(first_day=date(2024, 4, 10)).consumer.member_id for _ in range(3)]
    counts = []
    for some in (members[:1], members):
        with CaptureQueriesContext(connection) as queries:
            payable(some, TODAY)
        counts.append(len(queries))
    assert counts[0] == counts[1]
