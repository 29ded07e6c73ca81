from datetime import date

from django.urls import reverse

from accounts.balances import balances
from core import filestore
from core.days import ONE_DAY, vienna_today
from members.mail import Mail
from members.models import Operator
from membership.models import GridRequest
from portal.models import Declaration
from tests.factories import CommunityFactory, ConsumerFactory, SheetFactory
from tests.membership.factories import applicant, paid_applicant, plant_data, point_data, statuses

BOTH = ("regional", "austria")


def by_hand():
    Operator.objects.update(admits_automatically=False)


def test_admitting_one_with_its_terms_and_many_at_once(boss):
    by_hand()
    first, *others = [paid_applicant().enrolments.get() for _ in range(3)]
    boss.do(first, "admit", factor=40, notice_months=3)
    boss.do_all(others, "admit")
    assert list(GridRequest.objects.values_list("factor", flat=True)) == [40, 100, 100]
    first.refresh_from_db()
    assert (first.notice_months, first.decided_by) == (3, boss.user)


def test_a_clubs_staff_decide_only_for_their_club(treasurer, club, beg):
    by_hand()
    member = paid_applicant(plant_data(full_feed_in=True), packages=BOTH, remarks="Auch Wien")
    own, foreign = member.enrolments.all()
    treasurer.do(own, "side_agreement")
    treasurer.do(own, "admit")
    assert statuses(member) == ["grid_consent", "side_agreement"]
    assert member.enrolments.get(pk=foreign.pk).admitted_on is None
    assert treasurer.client.post(treasurer.url(foreign, "do_admit")).status_code == 404
    for row in (member, own, member.application):
        assert not any(secret in treasurer.page(row).text for secret in (beg.name, "Auch Wien"))


def test_a_rid_puts_the_point_on_its_clubs_waiting_list(boss, club):
    branch = CommunityFactory(grid_operator="AT009999", rid=7, is_active=False)
    enrolments = [paid_applicant().enrolments.get() for _ in range(2)]
    boss.do(enrolments[0], "assign_rid", rid=7)
    boss.do(enrolments[1], "assign_rid", rid=8)
    page = boss.client.get(reverse("admin-waiting-lists"))
    assert [(each["club"], each["rid"]) for each in page.context["lists"]] == [(branch, 7), (None, 8)]


def test_the_chosen_tariff_shows_before_the_rid_is_known(boss, club):
    CommunityFactory(grid_operator="AT009999", rid=7, is_active=False)
    chosen = SheetFactory(tariff__code="dear", tariff__name="Regional Plus").tariff
    enrolment = paid_applicant(point_data(tariffs={"regional": "dear"})).enrolments.get()
    assert enrolment.tariff is None
    assert "Regional Plus" in boss.page(enrolment).text
    boss.do(enrolment, "admit", community=club.pk)
    assert GridRequest.objects.get().tariff == chosen
    assert "ueur" not in boss.client.get(boss.url(enrolment, "history")).text


def test_refusing_and_refunding_leaves_the_account_at_zero(boss, treasurer):
    member = paid_applicant()
    treasurer.do(member.enrolments.get(), "refuse", reason="Kein Smart Meter")
    assert "Kein Smart Meter" in Mail.objects.get().body
    assert treasurer.client.get(treasurer.url(member, "do_refund")).status_code == 403
    assert "50,00" in boss.refused(member, "refund", amount_eur="49,99")
    boss.do(member, "refund")
    assert (balances([member.pk])[member.pk].balance_ueur, statuses(member)) == (0, ["refunded"])


def test_withdrawing_for_the_member(boss):
    member = applicant()
    boss.do(member.enrolments.get(), "withdraw")
    assert statuses(member) == ["ended"]


def test_a_taken_point_does_not_name_its_holder(treasurer, beg):
    held = ConsumerFactory(community=beg, point__site="Geheimgasse 1")
    page = treasurer.page(paid_applicant(point_data(number=held.point.number)).enrolments.get()).text
    assert not any(secret in page for secret in (held.member.name, beg.name, "Geheimgasse"))


def test_the_declaration_is_for_those_who_see_all_that_it_names(boss, treasurer, beg):
    own, shared = applicant().application, applicant(packages=BOTH).application
    for application in (own, shared):
        Declaration.objects.create(application=application, sha256=filestore.store(b"%PDF-1.7"))
    asked = [(boss, shared), (treasurer, own), (treasurer, shared)]
    answers = [desk.client.get(reverse("admin-declaration", args=[each.pk])) for desk, each in asked]
    assert [each.status_code for each in answers] == [200, 200, 404]
    assert answers[0].getvalue() == b"%PDF-1.7"


class TestGridRequests:
    def test_from_the_list_to_the_participation(self, treasurer, club):
        club.partner_id = "RC100001"
        club.save()
        member = paid_applicant()
        [request] = treasurer.found(GridRequest, due="today")
        tomorrow = vienna_today() + ONE_DAY
        page = treasurer.page(request).text
        assert all(
            text in page for text in ("EC_REQ_ONL", "RC100001", request.point.number, f"{tomorrow:%d.%m.%Y}")
        )
        treasurer.do(request, "sent")
        assert treasurer.found(GridRequest, due="today") == []
        treasurer.do(request, "confirm", consent_id="AT0099992026")
        assert member.participations.get().first_day == tomorrow
        assert GridRequest.objects.get().consent_id == "AT0099992026"

    def test_many_are_confirmed_at_once(self, boss, club):
        requests = [paid_applicant().grid_requests.get() for _ in range(2)]
        boss.do_all(requests, "confirm", day="2026-04-01")
        assert list(club.participations.values_list("first_day", flat=True)) == [date(2026, 4, 1)] * 2

    def test_a_refused_or_withdrawn_one_goes_back_to_staff(self, boss):
        refused, withdrawn = paid_applicant(), paid_applicant()
        boss.do(refused.grid_requests.get(), "refused", reason="Zählpunkt unbekannt")
        boss.do(withdrawn.grid_requests.get(), "withdraw")
        assert [each.enrolments.get().holds for each in (refused, withdrawn)] == [
            ["grid_refused"],
            ["admission"],
        ]
