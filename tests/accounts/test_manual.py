from datetime import date
from decimal import Decimal as D

import pytest

from accounts.manual import post_manually
from accounts.models import Account, Entry
from core.errors import Refused
from membership.topups import topped_up_ueur
from tests.billing.club import balance
from tests.factories import ConsumerFactory


@pytest.fixture
def span(db, english):
    return ConsumerFactory()


def post(span, eur, **changes):
    usual = {"funds_of": None, "day": date(2026, 1, 5), "reason": "Beleg 4", "user": None, "key": "a"}
    return post_manually(span.member, D(eur), **usual | changes)


def test_only_money_into_the_bank_is_a_top_up(span):
    post(span, "50")
    post(span, "-10", key="payout")
    post(span, "2.50", key="goodwill", funds_of=span.community)
    post(span, "-1.20", key="postage", funds_of=span.community)
    assert (balance(span), topped_up_ueur(span.member)) == (D("41.30"), 50_000_000)
    others = Account.objects.filter(member=None).values_list("kind", "balance_ueur")
    assert dict(others) == {"bank": -40_000_000, "funds": -1_300_000}


def test_a_key_posts_once(span):
    entry, is_new = post(span, "50")
    assert (is_new, post(span, "50")) == (True, (entry, False))
    with pytest.raises(Refused, match="another posting"):
        post(span, "51")
    assert balance(span) == 50


@pytest.mark.parametrize(
    ("eur", "changes"),
    [("0", {}), ("0.001", {}), ("NaN", {}), ("1e40", {}), ("1", {"reason": " "}), ("1", {"key": ""})],
)
def test_refuses(span, eur, changes):
    with pytest.raises(Refused):
        post(span, eur, **changes)
    assert not Entry.objects.exists()
