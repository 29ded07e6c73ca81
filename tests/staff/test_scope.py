from datetime import date

import pytest
from django.apps import apps

from accounts import ledger
from accounts.models import Account, Entry
from members.models import Community, Member, User
from members.outbox import Mail
from membership.models import Enrolment
from staff.scope import Scope
from staff.visibility import RULES
from tariffs.models import Sheet
from tests import factories as f
from tests.billing.club import DAY, Club
from tests.staff.people import staff_user


@pytest.fixture
def clubs(db):
    """The same member consumes in both."""
    ours, theirs = Club(), Club()
    theirs.consumer.member = ours.consumer.member
    theirs.consumer.save()
    for club in (ours, theirs):
        club.share(10)
        club.close()
    return ours, theirs


def test_of_a_shared_member_staff_see_their_own_part_and_the_top_ups(clubs):
    ours, _theirs = clubs
    member = ours.consumer.member
    legs = {ledger.Leg(Account.Kind.MEMBER, member.pk): 5, ledger.Leg(Account.Kind.BANK): -5}
    ledger.post([ledger.Due("top-up", Entry.Kind.TOP_UP, DAY, legs)])
    scope = Scope.of(staff_user("staff", ours.community))

    assert set(scope.members()) == {member, ours.producer.member}
    assert set(scope.points()) == {ours.consumer.point, ours.producer.point}
    assert [each.community for each in scope.restrict(member.documents.all())] == [ours.community]
    assert set(scope.postings().values_list("entry__community", flat=True)) == {ours.community.pk, None}
    assert scope.postings().get(entry__community=None).amount_ueur == 5


def test_an_application_shows_its_member_but_not_a_point_that_others_hold(clubs):
    ours, theirs = clubs
    applicant, fresh = f.MemberFactory(), f.PointFactory()
    for point in (fresh, theirs.producer.point):
        Enrolment.objects.create(member=applicant, point=point, community=ours.community, form={})
    scope = Scope.of(staff_user("staff", ours.community))
    assert applicant in scope.members()
    assert fresh in scope.points()
    assert theirs.producer.point not in scope.points()


def test_a_members_scope_holds_their_own_rows_in_all_communities(clubs):
    ours, theirs = clubs
    scope = Scope.of_member(ours.consumer.member)
    assert set(scope.participations()) == {ours.consumer, theirs.consumer}
    assert {each.member for each in scope.documents()} == {ours.consumer.member}
    assert {each.account.member for each in scope.postings()} == {ours.consumer.member}
    assert not scope.all(Entry).exists()


def test_narrowing_never_widens(clubs):
    ours, theirs = clubs
    auditor = Scope.of(staff_user("auditor", ours.community))
    assert not auditor.narrowed(can_write=True).can_write
    assert auditor.narrowed(community_ids=[theirs.community.pk]).is_empty
    assert auditor.narrowed(member_id=theirs.producer.member_id).is_empty
    assert list(auditor.narrowed(member_id=ours.consumer.member_id).participations()) == [ours.consumer]


def test_who_may_change_what(db):
    community, models = f.CommunityFactory(), (Member, Community, Sheet, User)

    def changes(*role):
        return [Scope.of(staff_user(*role)).can_change(model) for model in models]

    assert changes("operator") == [True, True, True, True]
    assert changes("staff", community) == [True, True, False, False]
    assert changes("auditor") == changes("staff") == [False] * 4


def test_without_a_role_or_a_rule_nothing_is_seen(db):
    Mail.objects.create(key="any", subject="Hello")
    assert Scope.of(User.objects.create_user("clerk@example.org", is_staff=True)).is_empty
    assert Scope.of(User.objects.create_superuser("gone@example.org", is_active=False)).is_empty
    assert not Scope.of(staff_user("staff", f.CommunityFactory())).all(Mail).exists()
    assert Scope.of(staff_user("auditor")).all(Mail).exists()


def test_every_rule_is_a_query_that_finds_nothing_of_strangers(db):
    participation = f.ConsumerFactory(first_day=date(2026, 1, 1))
    for scope in (Scope(frozenset({participation.community_id + 1})), Scope(None, member_id=10**6)):
        found = {label for label in RULES if scope.all(apps.get_model(label)).exists()}
        assert all(RULES[label].operator_changes for label in found)
