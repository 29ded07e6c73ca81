from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.balances import balances
from accounts.models import Account
from banking.payouts import request_payout
from billing.gifts import give
from billing.models import ErasureRequest
from core.days import ONE_DAY, vienna_today
from members.logins import login_for
from members.mail import Mail
from members.models import Member, User
from membership import consents, grid, leaving
from tariffs.models import Tariff, ZeroSheet
from tests.billing.club import Club
from tests.factories import LONG_AGO, ConsumerFactory, MemberFactory, ProducerFactory, point_number
from tests.membership.factories import NOW, applicant, statuses, top_up

IBAN = "AT483200000012345864"
PERSON = {"name": "Nora Neu", "street": "Weg 1", "postcode": "8010", "town": "Graz"}


@pytest.fixture
def member(club):
    return ConsumerFactory(community=club, factor=50, member__email="alt@example.org").member


def point(club, number, **typed):
    terms = {"community": club.pk, "tariff": Tariff.objects.get(code="buy").pk, "way": "record"}
    return {"number": number, "direction": "consumption", **terms, **typed}


def balance_eur(member):
    return Decimal(balances([member.pk])[member.pk].balance_ueur) / 10**6


@pytest.mark.parametrize(
    "text", ["eigen mira", "4711", "at48 3200 0000 1234 5864", "AT.009999.00000.00000000000000000042"]
)
def test_search(treasurer, club, member, text):
    wanted = MemberFactory(number="4711", name="Mira Eigenbrot", iban=IBAN)
    ConsumerFactory(community=club, member=wanted, point__number=point_number(42))
    assert treasurer.found(Member, q=text) == [wanted]


@pytest.mark.parametrize("count", [0, 2, 3, 4])
def test_a_search_counts_all_that_it_finds_also_beyond_a_page(boss, monkeypatch, count):
    monkeypatch.setattr("backoffice.admin.members.MemberAdmin.list_per_page", 2)
    wanted = [MemberFactory(number=f"471{place}", name="Mira Eigenbrot") for place in range(count)]
    MemberFactory(name="Otto Anders")
    listed = boss.client.get("/admin/members/member/?q=eigen").context["cl"]
    assert (listed.result_count, list(listed.result_list)) == (count, wanted[:2])


def test_the_page_takes_no_query_per_row(boss):
    books = Club(first_day=date(2024, 4, 30), last_day=None)
    member, community = books.consumer.member, books.community
    ZeroSheet.objects.create(first_day=LONG_AGO, window="day", service_fee_ct=2, max_recipients=5)
    books.share(10, date(2024, 4, 30))
    books.settle()
    books.close()

    def grow_and_count():
        consumer, plant = (
            each(member=member, community=community) for each in (ConsumerFactory, ProducerFactory)
        )
        give(community, plant.point, [consumer.point.number], first_day=date(2025, 1, 1))
        leaving.give_notice(consumer, date(2099, 1, 31), today=vienna_today())
        consents.revoke(member, "marketing", now=NOW)
        consents.give(member, "marketing", now=NOW)
        top_up(member, 5)
        boss.page(member)
        with CaptureQueriesContext(connection) as queries:
            assert member.documents.get().number in boss.page(member).text
        return len(queries)

    assert grow_and_count() == grow_and_count()


class TestAdding:
    def test_a_member_with_the_first_point(self, treasurer, club):
        typed = PERSON | point(club, "at 009999 00000 00000000000000000001", first_day="2026-02-01")
        treasurer.do(Member, "add_member", iban="at48 3200 0000 1234 5864", **typed)
        span = club.participations.get()
        assert (span.member.number, span.member.iban) == ("1001", IBAN)
        assert (span.point.number, span.first_day) == (point_number(1), date(2026, 2, 1))

    def test_a_point_through_the_grid_operator(self, treasurer, club, member):
        treasurer.do(member, "add_point", **point(club, point_number(2), way="ask", factor=70))
        assert list(grid.pending().values_list("kind", "factor")) == [("register", 70)]
        assert treasurer.refused(member, "add_point", **point(club, point_number(2), way="ask"))

    @pytest.mark.parametrize("way", ["record", "ask"])
    def test_a_taken_point_is_refused_without_its_holder(self, treasurer, club, beg, way):
        held = ConsumerFactory(community=beg, factor=10)
        cause = treasurer.refused(Member, "add_member", **PERSON, **point(club, held.point.number, way=way))
        assert "vergeben" in cause
        assert held.member.number not in cause
        assert Member.objects.count() == 1

    def test_a_number_is_given_once(self, boss, club, member):
        typed = PERSON | point(club, point_number(1), member_number=member.number)
        assert "Mitgliedsnummer" in boss.refused(Member, "add_member", **typed)


def test_a_new_iban_is_announced_to_the_former_address(treasurer, member):
    treasurer.do(member, "edit", iban=IBAN, email="neu@example.org")
    assert list(Member.objects.values_list("iban", "email")) == [(IBAN, "neu@example.org")]
    assert Mail.objects.get().to == "alt@example.org"


@pytest.mark.parametrize("operation", ["edit", "suspend"])
def test_a_shared_member_is_left_to_the_operator(boss, treasurer, member, beg, operation):
    ConsumerFactory(member=member, community=beg)
    assert "Betreiber" in treasurer.refused(member, operation)
    boss.do(member, operation)


def test_suspending_and_readmitting(treasurer, member):
    treasurer.do(member, "suspend")
    treasurer.do(grid.pending().get(), "confirm")
    assert statuses(member) == ["suspended"]
    treasurer.do(member, "readmit")
    assert list(grid.pending().values_list("cause", "factor")) == [("readmission", 50)]


def test_leaving_concerns_the_own_community_and_an_early_day_needs_a_tick(treasurer, club, member, beg):
    early = {f"last_day_{member.participations.get().pk}": vienna_today() + ONE_DAY}
    ConsumerFactory(member=member, community=beg)
    assert "früheste" in treasurer.refused(member, "leave", **early)
    treasurer.do(member, "leave", waived="on", **early)
    assert list(grid.pending().values_list("community", "wanted_day")) == [(club.pk, *early.values())]


def test_inviting_twice_sends_one_mail(treasurer, member):
    treasurer.do(member, "invite")
    treasurer.do_all([member], "invite")
    assert Mail.objects.get().to == member.email


class TestResettingTheLogIn:
    @pytest.fixture
    def user(self, member, client):
        member.user = login_for("falsch@example.org", "a long invented phrase")
        member.save()
        client.force_login(member.user)
        return member.user

    def test_shuts_the_old_one_out_and_allows_a_new_invitation(self, treasurer, member, user, client):
        assert client.get("/portal/").status_code == 200
        treasurer.do(member, "reset_log_in")
        assert client.get("/portal/").status_code == 302
        assert not User.objects.filter(pk=user.pk).exists()
        treasurer.do(member, "invite")
        notice, invitation = Mail.objects.order_by("pk")
        assert (notice.to, invitation.to) == (user.email, member.email)
        assert member.name not in notice.body

    def test_another_membership_keeps_it(self, treasurer, member, user):
        farm = MemberFactory(user=user)
        treasurer.do(member, "reset_log_in")
        assert list(user.members.all()) == [farm]

    def test_is_the_operators_for_a_shared_member(self, treasurer, member, user, beg):
        ConsumerFactory(member=member, community=beg)
        assert "Betreiber" in treasurer.refused(member, "reset_log_in")


def test_erasure_waits_for_what_stands_in_the_way(boss, member):
    assert boss.refused(member, "erase")
    assert ErasureRequest.objects.get().member == member
    boss.do(former := MemberFactory(email="weg@example.org"), "erase")
    former.refresh_from_db()
    assert (former.email, bool(former.erased_at)) == ("", True)


class TestPostings:
    def test_a_top_up_posts_once_and_moves_the_enrolment_on(self, boss):
        member = applicant()
        for _click in range(2):
            boss.do(member, "post", purpose="top_up", amount_eur="50,00", reason="Überweisung", key="k")
        assert (balance_eur(member), statuses(member)) == (50, ["grid_consent"])

    def test_a_payout_is_limited_and_meets_the_request(self, boss, member):
        Member.objects.update(iban=IBAN)
        top_up(member, 30)
        request_payout(member, None, payable_ueur=30_000_000)
        assert "30,00" in boss.refused(member, "post", purpose="payout", amount_eur="30,01", reason="Wunsch")
        for _click in range(2):
            boss.do(member, "post", purpose="payout", amount_eur="30", reason="Wunsch", key="k")
        assert (balance_eur(member), member.payout_requests.get().state) == (0, "paid")

    def test_postage_and_a_write_off_go_against_the_communitys_funds(self, treasurer, club, member):
        own = {"community": club.pk, "reason": "Porto"}
        treasurer.do(member, "post", purpose="charge", amount_eur="1,20", **own)
        assert "1,20" in treasurer.refused(member, "post", purpose="write_off", amount_eur="2", **own)
        treasurer.do(member, "post", purpose="write_off", amount_eur="0,20", **own)
        assert balance_eur(member) == -1
        assert Account.objects.get(community=club, kind="funds").balance_ueur == 1_000_000

    def test_the_bank_and_other_communities_are_not_for_a_clubs_staff(self, treasurer, member, beg):
        ConsumerFactory(member=member, community=beg)
        for typed in (
            {"purpose": "top_up"},
            {"purpose": "credit"},
            {"purpose": "credit", "community": beg.pk},
        ):
            assert treasurer.refused(member, "post", amount_eur="5", reason="x", **typed)
        assert balance_eur(member) == 0
