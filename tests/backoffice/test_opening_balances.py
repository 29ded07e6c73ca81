from datetime import date
from decimal import Decimal as D

import pytest

from accounts.models import Account, Entry
from backoffice.memberlist import import_members
from billing.payable import payable
from core.errors import Refused
from tests.backoffice.test_import_members import csv, row
from tests.billing.club import TODAY, balance
from tests.factories import ConsumerFactory


@pytest.fixture
def span(db, english):
    return ConsumerFactory(member__number="007", community__code="club")


def load(text, **options):
    return import_members("saldo.csv", text.encode(), today=TODAY, **options).openings


def test_posts_once_and_then_the_difference(span):
    table = "Mitgliedsnummer;Name;Saldo;Stichtag\n007;Eva;{};30.11.2026\n"
    assert [load(table.format("1.200,50 €")).posted for _twice in range(2)] == [1, 0]
    assert payable([span.member_id], TODAY)[span.member_id].amount_ueur == 1_200_500_000
    load(table.format("-3,-"))
    assert (balance(span), Account.objects.get(kind="bank").balance_ueur) == (D(-3), 3_000_000)
    assert list(Entry.objects.values_list("kind", "day")) == [("opening", date(2026, 11, 30))] * 2


def test_counts_once_in_a_members_several_rows(span):
    rows = (row(n, member="007", Anfangssaldo=cell) for n, cell in enumerate(["20,10", "20,10", ""]))
    import_members("list.csv", csv(*rows), today=TODAY)
    assert (balance(span), Entry.objects.get().day) == (D("20.10"), TODAY)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("007;1,2345;", "cell B2.*whole cents"),
        ("007;1e30;", "whole cents"),
        ("007;1.200;", "decimals or thousands"),
        ("7;5;", "No member has this number"),
        ("007;5;\n007;6;", "Row 2 says “5”"),
        ("007;5;2027-01-01", "future"),
    ],
)
def test_refuses(span, rows, message):
    with pytest.raises(Refused, match=message):
        load(f"member;balance;day\n{rows}")
    assert not Entry.objects.exists()


def test_keeps_to_the_given_communities(span):
    own = [ConsumerFactory().community_id]
    with pytest.raises(Refused, match="outside your communities"):
        load("member;balance\n007;5", within=own)
    with pytest.raises(Refused, match="no community “club”"):
        import_members("list.csv", csv(row()), today=TODAY, within=own)
    with pytest.raises(Refused, match="Only the operator"):
        load("member;balance\n007;5", within=[span.community_id])
