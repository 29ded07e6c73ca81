from collections import Counter
from datetime import date

import pytest
from django.db import IntegrityError, connection, transaction
from django.db.models import Sum
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from accounts import ledger
from accounts.balances import balances
from accounts.ledger import Due, Leg
from accounts.models import Account, Entry, Posting
from tests.factories import MemberFactory

pytestmark = pytest.mark.django_db
BANK = Leg(Account.Kind.BANK)


def top_up(cause, amounts):
    legs = {Leg(Account.Kind.MEMBER, member.pk): amount for member, amount in amounts.items()}
    return Due(cause, Entry.Kind.TOP_UP, date(2026, 1, 5), {**legs, BANK: -sum(amounts.values())})


def test_posts_only_the_difference_to_what_stands():
    member = MemberFactory()
    assert [ledger.post([top_up("a", {member: amount})]) for amount in (50, 50, 80)] == [1, 0, 1]
    postings = Posting.objects.filter(account__member=member).order_by("pk")
    assert list(postings.values_list("entry__revision", "amount_ueur")) == [(1, 50), (2, 30)]


def test_refuses_an_entry_that_does_not_balance():
    with pytest.raises(ValueError, match="does not balance"):
        ledger.post([Due("a", Entry.Kind.MANUAL, date(2026, 1, 5), {BANK: 1})])
    assert not Entry.objects.exists()


def test_refuses_one_cause_twice_in_a_call():
    due = top_up("a", {MemberFactory(): 1})
    with pytest.raises(ValueError, match="twice"):
        ledger.post([due, due])


amounts = st.dictionaries(st.integers(0, 3), st.integers(-(10**13), 10**13), max_size=4)


@settings(max_examples=30, suppress_health_check=[HealthCheck.differing_executors])
@given(st.lists(st.dictionaries(st.sampled_from("abc"), amounts), max_size=6))
def test_any_history_ends_in_what_was_due_last(history):
    with transaction.atomic():
        members = MemberFactory.create_batch(4)
        last = {}
        for call in history:
            ledger.post(
                [top_up(cause, {members[i]: a for i, a in due.items()}) for cause, due in call.items()]
            )
            last |= call
        expected = Counter()
        for due in last.values():
            expected.update(due)

        found = balances([member.pk for member in members])
        assert [found[member.pk].balance_ueur for member in members] == [expected[i] for i in range(4)]
        assert {total for (total,) in Entry.objects.values_list(Sum("postings__amount_ueur"))} <= {0}
        assert sum(Account.objects.values_list("balance_ueur", flat=True)) == 0
        transaction.set_rollback(True)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE accounts_posting SET amount_ueur = 0",
        "DELETE FROM accounts_posting",
        "UPDATE accounts_entry SET day = '2020-01-01'",
        "DELETE FROM accounts_entry",
        {
            "sqlite": "INSERT OR REPLACE INTO accounts_posting SELECT * FROM accounts_posting",
            "postgresql": "SET CONSTRAINTS ALL IMMEDIATE; TRUNCATE accounts_posting",
        }[connection.vendor],
    ],
)
def test_the_database_itself_refuses_changes(statement):
    ledger.post([top_up("a", {MemberFactory(): 50})])
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        connection.cursor().execute(statement)
    assert sorted(Posting.objects.values_list("amount_ueur", flat=True)) == [-50, 50]
