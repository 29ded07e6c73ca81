"""Money that staff post by hand, and that the statement of 3 November brings."""

from datetime import date, timedelta
from decimal import Decimal
from uuid import uuid4

import pytest
from django.urls import reverse

from accounts.manual import post_manually
from banking.models import BankLine
from banking.statements import assigning
from billing.byhand import post_within_limits
from billing.verification import verify
from core.errors import Refused
from tests.banking.statementfiles import PAYER, STRANGER, TODAY, camt, elba, entry, held_by, item, results
from tests.factories import CommunityFactory, MemberFactory, OperatorFactory
from tests.staff.people import staff_user

BOOKED_ON = date(2026, 11, 3)


@pytest.fixture(autouse=True)
def maria(db):
    OperatorFactory()
    return MemberFactory(number="1001", iban=PAYER)


def post(member, eur, days=0, funds_of=None):
    day = BOOKED_ON + timedelta(days=days)
    post_manually(
        member, Decimal(eur), funds_of=funds_of, day=day, reason="Laut App", user=None, key=str(uuid4())
    )


def answer(is_duplicate):
    assigning.answer(assigning.open_questions().get(), is_duplicate=is_duplicate, user=None, today=TODAY)
    assert verify() == []


@pytest.mark.parametrize(("choice", "credit"), [("duplicate", 50), ("new", 100)])
def test_staff_are_asked_and_nothing_is_booked_until_they_answer(maria, client, choice, credit):
    post(maria, 50, days=2)
    assert (results(camt(entry("50", ref="B1"))), held_by("member")) == (["held"], 50)
    client.force_login(staff_user("operator"))
    page = client.get(url := reverse("admin-bank-suspense")).text
    assert ("Laut App" in page, "05.11.2026 von Hand auf das Mitglied 1001" in page) == (True, True)
    client.post(url, {"line": BankLine.objects.get().pk, "answer": choice})
    assert results(camt(entry("50", ref="B1"), kind="054")) == ["known"]
    assert (held_by("member"), held_by("bank"), assigning.open_questions().count()) == (credit, -credit, 0)


@pytest.mark.parametrize(("days", "result"), [(-8, "matched"), (-7, "held"), (21, "held"), (22, "matched")])
def test_the_posting_must_be_dated_near_the_booking_day(maria, days, result):
    post(maria, 50, days)
    assert results(camt(entry("50"))) == [result]


def test_another_amount_another_member_or_a_communitys_money_is_no_reason_to_ask(maria):
    post(maria, 49), post(MemberFactory(), 50), post(maria, 50, funds_of=CommunityFactory())
    assert results(camt(entry("50"))) == ["matched"]


def test_a_posting_stands_for_one_line_and_first_for_one_that_names_its_member(maria):
    post(maria, 50, days=2)
    lines = entry("50", 5, iban=STRANGER), entry("50", 3), entry("50", 4)
    assert results(camt(*lines)) == ["waiting", "matched", "held"]
    answer(is_duplicate=True)
    assert results(camt(entry("50", 5, ref="B9"), kind="054")) == ["matched"]


def test_a_posting_that_was_another_payment_is_still_awaited(maria):
    post(maria, 50)
    assert results(camt(entry("50", 3))) == ["held"]
    answer(is_duplicate=False)
    assert results(camt(entry("50", 4))) == ["held"]


@pytest.mark.parametrize("eur", ["50", "-50"])
def test_a_line_that_names_nobody_is_asked_about_too_also_for_a_payout(maria, eur):
    post(maria, eur)
    assert results(elba((f"{eur},00", "Überweisung"))) == ["held"]
    answer(is_duplicate=True)
    assert (held_by("member"), held_by("suspense")) == (int(eur), 0)


def test_one_item_of_a_batch_is_decided_by_itself(maria):
    post(maria, 50)
    assert results(camt(entry("80", items=[item("50"), item("30")]))) == ["held"]
    answer(is_duplicate=True)
    assert held_by("member") == 80


def post_afterwards(member, eur, days=0, purpose="top_up", key="a", **more):
    day = BOOKED_ON + timedelta(days=days)
    post_within_limits(
        member, purpose, Decimal(eur), community=None, day=day, reason="Laut App", key=key, today=day, **more
    )


@pytest.mark.parametrize("days", [-7, 0, 21])
@pytest.mark.parametrize(("payer", "result", "credit"), [(PAYER, "matched", 50), (STRANGER, "waiting", 0)])
def test_money_that_a_statement_has_brought_is_not_posted_again(maria, days, payer, result, credit):
    assert results(camt(entry("50", iban=payer))) == [result]
    with pytest.raises(Refused, match=r"03\.11\.2026 50,00"):
        post_afterwards(maria, 50, days)
    assert (held_by("member"), held_by("bank")) == (credit, -50)


def test_another_day_amount_sign_or_member_is_posted(maria):
    results(camt(entry("50")))
    post_afterwards(maria, 50, -8, key="early"), post_afterwards(maria, 50, 22, key="late")
    post_afterwards(maria, 49, key="less"), post_afterwards(maria, 50, purpose="reversal", key="back")
    post_afterwards(MemberFactory(), 50)
    assert held_by("member") == 50 + 50 + 50 + 49 - 50 + 50


def test_a_key_that_has_posted_still_answers_once_the_statement_is_in(maria):
    post_afterwards(maria, 50)
    results(camt(entry("50")))
    answer(is_duplicate=False)
    post_afterwards(maria, 50)
    assert held_by("member") == 100


def test_staff_can_say_that_it_is_another_payment(maria, client):
    results(camt(entry("50")))
    client.force_login(staff_user("operator"))
    url = reverse("admin:members_member_do_post", args=[maria.pk])
    assert "is_another_payment" not in client.get(url).text
    form = {"purpose": "top_up", "amount_eur": "50", "day": BOOKED_ON, "reason": "Laut App", "key": "a"}
    page = client.post(url, form).text
    assert "schon in einem Kontoauszug" in page
    assert "is_another_payment" in page
    client.post(url, form | {"is_another_payment": "on"})
    assert held_by("member") == 100
