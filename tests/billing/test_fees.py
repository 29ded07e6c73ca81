from datetime import date
from decimal import Decimal as D

import pytest

from billing.fees.charging import charge_fees
from billing.fees.schedule import free_points
from billing.verification import verify
from core.days import Period
from core.errors import Refused
from invoices.corrections import cancel_and_reissue
from meteringpoints.readings import Code
from tariffs.models import FeeRule
from tests import factories as f
from tests.billing.club import NOON, TODAY, Club, balance, documents
from tests.energy import day_series, store

pytestmark = pytest.mark.django_db
NEW_YEAR = date(2025, 1, 1)


def rule(**terms):
    return FeeRule.objects.create(**{"first_day": date(2024, 1, 1), "yearly_eur": 12, **terms})


def charge(on=NEW_YEAR):
    issued = charge_fees(on, today=TODAY).issued
    assert verify() == []
    return issued


def totals(participation):
    return [(content.community.name, content.total_eur) for content in documents(participation)]


def again(participation, **changes):
    """The same point and holder in another participation."""
    same = {
        name: getattr(participation, name) for name in ("point", "member", "community", "factor", "first_day")
    }
    return f.ConsumerFactory(**same | changes)


def test_without_a_rule_nothing_is_charged():
    f.ConsumerFactory()
    assert charge() == []


def test_falls_due_on_activation_and_each_new_year_once():
    rule()
    joined = f.ConsumerFactory(first_day=date(2024, 9, 12))
    days = [date(2024, 9, 11), date(2024, 9, 12), date(2024, 12, 31), NEW_YEAR, NEW_YEAR, date(2024, 1, 1)]
    assert [len(charge(day)) for day in days] == [0, 1, 0, 1, 0, 0]
    assert [(each.first_day, each.vat_eur) for each in documents(joined)] == [
        (date(2024, 9, 12), 0),
        (NEW_YEAR, 0),
    ]
    assert balance(joined) == -24


@pytest.mark.parametrize(
    ("first_day", "last_day", "paid"),
    [
        (date(2024, 9, 12), None, 24 - 9),
        (date(2024, 7, 1), None, 24 - 6),
        (date(2024, 12, 2), None, 24 - 12),
        (date(2024, 1, 1), None, 24),
        (date(2024, 9, 12), date(2024, 12, 31), 12),
        (date(2023, 9, 12), None, 24),
    ],
)
def test_first_year_credit(first_day, last_day, paid):
    rule(first_year_credit=True)
    joined = f.ConsumerFactory(first_day=first_day, last_day=last_day)
    charge()
    assert balance(joined) == -paid


def test_a_point_that_comes_back_pays_once_but_a_new_holder_pays_anew():
    rule()
    first = f.ConsumerFactory(first_day=date(2024, 1, 1), last_day=date(2024, 3, 31))
    again(first, first_day=date(2024, 6, 1), last_day=date(2024, 8, 31))
    heir = again(first, member=f.MemberFactory(), first_day=date(2024, 9, 1))
    charge(date(2024, 12, 31))
    assert (balance(first), balance(heir)) == (-12, -12)


@pytest.mark.parametrize(
    ("joins_beg", "expected"),
    [
        (date(2024, 1, 1), [("EEG", 6), ("BEG", 6)]),
        (date(2024, 5, 13), [("EEG", 12), ("EEG", -6), ("BEG", 6)]),
    ],
)
def test_an_eeg_and_the_beg_share_one_fee(joins_beg, expected):
    rule()
    regional = f.ConsumerFactory(community__name="EEG", first_day=date(2024, 1, 1), factor=50)
    again(regional, community=f.CommunityFactory(name="BEG", kind="beg"), first_day=joins_beg)
    charge(date(2024, 12, 31))
    assert (totals(regional), balance(regional)) == (expected, -12)


@pytest.mark.parametrize(
    ("points", "free"), [(9, 0), (10, 1), (13, 1), (14, 2), (20, 3), (30, 5), (50, 10), (100, 25), (200, 60)]
)
def test_the_published_free_quota(points, free):
    assert free_points(points, FeeRule(free_quota=True)) == free


@pytest.mark.parametrize(("other_kind", "paid"), [("beg", 9 * 12), ("eeg", 10 * 12)])
def test_the_free_quota_is_for_members_of_both_kinds(other_kind, paid):
    rule(free_quota=True)
    one = f.ConsumerFactory(community__kind=other_kind, first_day=NEW_YEAR)
    f.ConsumerFactory.create_batch(9, member=one.member, community=f.CommunityFactory(), first_day=NEW_YEAR)
    charge()
    assert balance(one) == -paid


@pytest.mark.parametrize(
    ("kind", "terms", "change"),
    [
        ("beg", {"credit_under_kwh": 100}, -1),
        ("beg", {"surcharge_above_kwh": 1000}, 1),
        ("beg", {}, 0),
        ("eeg", {"credit_under_kwh": 100}, 0),
    ],
)
def test_the_volume_rule_counts_full_months_in_the_beg(kind, terms, change):
    """September is not a full month, October has 99.9 kWh, November 100 and December 1,000.1."""
    rule(**terms)
    club = Club(date(2024, 9, 30), None, kind=kind)
    kwh = {date(2024, 10, 1): "99.9", date(2024, 11, 1): "100", date(2024, 12, 1): "1000.1"}
    store(
        day_series(each.point, day, Code.MEASURED, {NOON: kwh.get(day, 0)})
        for each in (club.consumer, club.producer)
        for day in Period(date(2024, 9, 30), NEW_YEAR)
    )
    club.settle()
    charge()
    assert balance(club.consumer) + D("1200") * D("0.132") == -24 - change


@pytest.mark.parametrize(("status", "total"), [("liable", D("14.40")), ("exempt", 12)])
def test_a_fee_can_be_made_subject_to_vat(status, total):
    rule(taxable=True)
    joined = f.ConsumerFactory(community__vat=status, first_day=NEW_YEAR)
    charge()
    assert balance(joined) == -total


def test_a_fee_charged_to_the_wrong_holder_is_corrected_even_after_a_reissue():
    rule()
    joined = f.ConsumerFactory(first_day=NEW_YEAR)
    wrong = joined.member
    [fee] = charge()
    _cancellation, replacement = cancel_and_reissue(fee, reason="Adresse", today=TODAY)
    joined.member = f.MemberFactory()
    joined.save()
    charge()

    correction = wrong.documents.latest("pk").content
    assert (correction.total_eur, [each.number for each in correction.refers_to]) == (
        -12,
        [replacement.number],
    )
    assert (wrong.accounts.get().balance_ueur, balance(joined)) == (0, -12)
    assert charge() == []


@pytest.mark.parametrize("joins_beg", [date(2024, 1, 1), date(2024, 6, 1), date(2024, 9, 1)])
def test_a_move_to_another_club_leaves_the_beg_its_half(joins_beg):
    rule()
    first = f.ConsumerFactory(first_day=date(2024, 1, 1), last_day=date(2024, 5, 31), factor=50)
    again(first, community=f.CommunityFactory(), first_day=date(2024, 6, 1))
    beg = again(first, community=f.CommunityFactory(kind="beg"), first_day=joins_beg).community
    charge(date(2024, 12, 31))
    assert (beg.accounts.get().balance_ueur, balance(first)) == (6_000_000, -12)


def test_a_fee_is_corrected_after_its_points_number_was_put_right():
    fee_rule = rule()
    joined = f.ConsumerFactory(first_day=NEW_YEAR)
    charge()
    joined.point.number = f.point_number(1)
    joined.point.save()
    fee_rule.yearly_eur = 10
    fee_rule.save()
    charge()
    assert balance(joined) == -10


def test_a_day_years_ahead_is_refused():
    rule()
    joined = f.ConsumerFactory()
    with pytest.raises(Refused, match="2062-01-01"):
        charge(date(2062, 1, 1))
    assert documents(joined) == []
