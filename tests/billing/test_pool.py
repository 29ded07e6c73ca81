from decimal import Decimal as D

import pytest

from billing.pool import pool_of
from billing.verification import verify
from meteringpoints.models import TaxStatus
from tests import factories as f
from tests.billing.club import DAY, NOON, Club, balance
from tests.energy import deliver


@pytest.fixture
def club(db):
    """Three consumers have paid 2, 4 and 6 EUR into the pool; a farmer's 13 % have cost 7.80 EUR."""
    club = Club(code="nord", vat="exempt", buy={"reserve": "pool"})
    TaxStatus.objects.create(point=club.producer.point, first_day=DAY, status="farmer")
    club.payers = [club.consumer, *f.ConsumerFactory.create_batch(2, **club.span)]
    for each, kwh in zip([*club.payers, club.producer], (100, 200, 300, 600), strict=True):
        deliver(each.point, DAY, {NOON: kwh})
    club.close()
    return club


def pay(teilstrom, amount, *payee, on=DAY):
    return teilstrom(
        "pay_from_pool", amount, "--community", "nord", "--reason", "Beschluss", "--on", on, *payee
    )


def test_tax_costs_come_before_any_surplus(club, teilstrom):
    assert teilstrom("export", "pool", "--format", "json").rows == [
        {
            "community": "nord",
            "paid_in_eur": "12.00",
            "tax_costs_eur": "7.80",
            "paid_out_eur": "0.00",
            "surplus_eur": "4.20",
        }
    ]
    outcome = pay(teilstrom, "4.21", "--pay-back")
    assert (outcome.status, "4,20" in outcome.err) == (1, True)


def test_pays_back_once_in_proportion_and_to_the_cent(club, teilstrom):
    before = [balance(each) for each in club.payers]
    assert [pay(teilstrom, "1", "--pay-back").status for _twice in range(2)] == [0, 0]
    gains = [balance(each) - was for each, was in zip(club.payers, before, strict=True)]
    assert gains == [D("0.17"), D("0.33"), D("0.50")]
    assert (pool_of(club.community).surplus_eur, verify()) == (D("3.20"), [])


def test_those_who_have_left_get_nothing(club, teilstrom):
    stays = club.payers[0]
    stays.last_day = None
    stays.save()
    before = balance(stays)
    pay(teilstrom, "4,20", "--pay-back", on="2024-12-31")
    assert balance(stays) - before == D("4.20")


def test_pays_a_bonus_and_a_further_tax_cost(club, teilstrom):
    before = balance(club.producer)
    pay(teilstrom, "1", "--member", club.producer.member.number)
    pay(teilstrom, "1", "--tax-cost")
    assert (balance(club.producer) - before, club.books("funds"), club.books("pool")) == (1, 1, 10)
    assert pay(teilstrom, "1", "--member", "nobody").status == 1
