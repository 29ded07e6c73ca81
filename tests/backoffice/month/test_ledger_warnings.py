from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from backoffice.admin.month.ledgerwarnings import store_ledger_warnings
from core.days import ONE_DAY
from staff.scope import Scope
from staff.waiting import waiting_items
from tariffs.models import Rate
from tests.banking.money import top_up
from tests.billing.club import Club
from tests.staff.people import staff_user

pytestmark = pytest.mark.usefixtures("db", "english")
TODAY = date(2024, 5, 2)
LOW, AS_OF = "Members with a low balance", "(as of today's night run)"


@pytest.fixture(autouse=True)
def three_members_are_many(monkeypatch):
    monkeypatch.setattr("backoffice.admin.month.ledgerwarnings.MOST_MEMBERS_ON_THE_SPOT", 2)


@pytest.fixture
def clubs():
    """Each has two members, of whom the consumer is in debt."""
    found = [Club() for _ in range(3)]
    for club in found:
        club.share(10)
        club.settle()
    return found


def texts(user, containing=LOW, today=TODAY):
    return [item.text for item in waiting_items(Scope.of(user), today) if containing in item.text]


def test_the_nights_count_says_so_and_holds_for_its_day(clubs):
    operator = staff_user("operator")
    assert texts(operator) == [f"{LOW}: 3"]
    store_ledger_warnings(TODAY)
    top_up(clubs[0].consumer.member, 100)
    assert texts(operator) == [f"{LOW}: 3 {AS_OF}"]
    assert texts(operator, today=TODAY + ONE_DAY) == [f"{LOW}: 2"]
    store_ledger_warnings(TODAY)
    assert texts(operator) == [f"{LOW}: 2 {AS_OF}"]


def test_each_of_the_staff_gets_their_own_count_and_a_small_club_a_current_one(clubs):
    operator = staff_user("operator")
    of_one, of_two = (staff_user("staff", *(club.community for club in clubs[:count])) for count in (1, 2))
    store_ledger_warnings(TODAY)
    assert texts(operator) == [f"{LOW}: 3 {AS_OF}"]
    assert texts(of_two) == [f"{LOW}: 2 {AS_OF}"]
    assert texts(of_one) == [f"{LOW}: 1"]
    top_up(clubs[0].consumer.member, 100)
    assert texts(of_one) == []


def test_the_nights_turnover_warnings_say_so(clubs):
    clubs[0].community.vat_statuses.update(status="exempt")
    Rate.objects.create(kind=Rate.Kind.TURNOVER_LIMIT_EUR, first_day=date(2024, 1, 1), value=1)
    operator = staff_user("operator")
    (current,) = texts(operator, "small-business limit")
    store_ledger_warnings(TODAY)
    assert texts(operator, "small-business limit") == [f"{current} {AS_OF}"]


def test_after_the_night_no_posting_and_no_balance_is_read(clubs):
    operator = staff_user("operator")
    store_ledger_warnings(TODAY)
    with CaptureQueriesContext(connection) as queries:
        assert texts(operator)
    assert not [query for query in queries if '"accounts_' in query["sql"]]
