from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from threading import Barrier

import pytest
from django.db import connection

from core.errors import Refused
from members.mail import Mail
from members.models import Association, Member, Operator, VatStatus
from membership import admission, applications, grid, leaving
from membership.enrolments import advance, advance_all
from membership.models import GridRequest
from membership.overview import points_of
from tariffs.models import NoticeTier, Sheet
from tests.factories import CommunityFactory, ConsumerFactory, OperatorFactory, SheetFactory
from tests.membership.factories import (
    NOW,
    TODAY,
    TOMORROW,
    applicant,
    application_data,
    confirm_due,
    paid_applicant,
    plant_data,
    point_data,
    statuses,
    top_up,
)

BOTH = ("regional", "austria")


def factors(member, day):
    return dict(member.participations.on(day).values_list("community__kind", "factor"))


def owed_a_refund():
    return list(Member.objects.filter(enrolments__refund_due=True).distinct())


class TestASingleClub:
    def test_from_the_top_up_through_admission_to_taking_part(self, club):
        Operator.objects.update(admits_automatically=False)
        member = applicant(plant_data(tax_status="farmer"))
        top_up(member, "49.99")
        assert statuses(member) == ["top_up"]
        top_up(member, "0.01")
        assert statuses(member) == ["staff"]
        assert not GridRequest.objects.exists()

        admission.admit(member.enrolments.get(), today=TODAY)
        advance_all(TODAY)
        request = grid.due(TODAY).get()
        assert (request.kind, request.wanted_day) == ("register", TOMORROW)
        for _repeat in range(2):
            grid.confirm(request, date(2026, 3, 20), "CONSENT1")
        span = member.participations.get()
        assert (span.community, span.first_day, span.factor) == (club, date(2026, 3, 20), 100)
        assert span.point.tax_statuses.get().status == "farmer"
        assert statuses(member) == ["active"]
        for told in ("1001", span.point.number, "EEG Musterthal", "20.03.2026"):
            assert told in Mail.objects.get().body
        with pytest.raises(Refused, match="settled"):
            grid.refuse(request, "Zu spät")

    @pytest.mark.parametrize("plant", [{"full_feed_in": True}, {"runs_plant": False}])
    def test_some_plants_need_a_side_agreement(self, club, plant):
        member = paid_applicant(plant_data(**plant))
        assert statuses(member) == ["side_agreement"]
        admission.record_side_agreement(member.enrolments.get(), TODAY, today=TODAY)
        assert statuses(member) == ["grid_consent"]

    @pytest.mark.parametrize(("count", "status"), [(8, "grid_consent"), (9, "staff")])
    def test_more_than_eight_points_go_to_staff(self, club, count, status):
        assert set(statuses(paid_applicant(*(point_data() for _ in range(count))))) == {status}

    def test_a_large_plant_waits_for_its_notice_period(self, club):
        NoticeTier.objects.create(sheet=Sheet.objects.get(tariff__code="sell"), from_kw=100, individual=True)
        member = paid_applicant(plant_data(capacity_kw=Decimal(100)), plant_data(capacity_kw=Decimal(99)))
        assert statuses(member) == ["staff", "grid_consent"]
        admission.admit(member.enrolments.first(), today=TODAY, notice_months=4)
        confirm_due()
        assert member.participations.get(point__capacity_kw=100).notice_months == 4

    def test_of_several_tariffs_the_member_or_staff_choose(self, club):
        fix = SheetFactory(tariff__code="fix").tariff
        member = paid_applicant(point_data(tariffs={"regional": "fix"}), point_data())
        assert GridRequest.objects.get().tariff == fix
        assert member.enrolments.last().holds == ["tariff"]

    def test_a_taken_point_shows_nothing_of_its_holder_and_follows_when_they_leave(self, club):
        old = ConsumerFactory(community=club, point__site="Geheimweg 1")
        member = paid_applicant(point_data(number=old.point.number, site="Neuweg 2"))
        [state] = points_of(member, TODAY)
        assert (state.status, state.site, state.participation) == ("staff", "Neuweg 2", None)
        admission.admit(state.enrolment, today=TODAY)
        assert state.enrolment.holds == ["taken"]
        grid.revoked(old.point, club, date(2026, 3, 31))
        advance_all(TODAY)
        assert grid.pending().get().wanted_day == date(2026, 4, 1)

    def test_a_refused_registration_waits_for_staff_and_ends_in_a_refund(self, club):
        member = paid_applicant()
        grid.refuse(grid.due(TODAY).get(), "Kein Smart Meter")
        advance_all(TODAY)
        assert member.enrolments.get().holds == ["grid_refused"]
        for _repeat in range(2):
            admission.refuse(member.enrolments.all(), "Der Zähler ist ungeeignet.", today=TODAY)
        assert "Der Zähler ist ungeeignet." in Mail.objects.get().body
        assert owed_a_refund() == [member]
        admission.mark_refunded(member)
        advance(member, TODAY)
        assert statuses(member) == ["refunded"]
        assert not owed_a_refund()

    def test_a_refund_is_due_only_for_money_that_came_and_when_no_point_is_left(self, club):
        member = applicant(point_data(), point_data())
        admission.refuse(member.enrolments.all(), "Nein", today=TODAY)
        partly = paid_applicant(point_data(), point_data())
        admission.refuse([partly.enrolments.first()], "Nein", today=TODAY)
        assert not owed_a_refund()
        top_up(member, 50)
        assert owed_a_refund() == [member]


class TestBranchClubs:
    @pytest.fixture
    def clubs(self, operator):
        state = Association.objects.create(code="land", name="EEG Land", street="A", postcode="1", town="B")
        admission.create_clubs(state, "AT009999", 2)
        assert [club.name for club in admission.create_clubs(state, "at009999", 3)] == ["EEG Land RID-3"]
        return list(state.clubs.all())

    def start(self, club):
        VatStatus.objects.create(community=club, first_day=TODAY, status="exempt")
        admission.start_club(club, today=TODAY)

    def test_waiting_points_follow_their_club(self, clubs):
        elsewhere = point_data(number="AT008888" + "0" * 25, rid=1)
        member = paid_applicant(point_data(rid=1), point_data(rid=9), elsewhere, point_data())
        assert statuses(member) == ["waiting_list"] * 3 + ["staff"]
        admission.assign_rid(member.enrolments.last(), 1, today=TODAY)
        self.start(clubs[0])
        assert statuses(member) == ["grid_consent", "waiting_list", "waiting_list", "grid_consent"]
        self.start(CommunityFactory(grid_operator="AT009999", rid=9, is_active=False))
        assert statuses(member)[1:3] == ["grid_consent", "waiting_list"]

    @pytest.mark.parametrize("answered_before", [True, False])
    def test_the_beg_gives_up_its_half_before_the_club_registers(self, clubs, beg, answered_before):
        member = paid_applicant(point_data(rid=1), packages=BOTH)
        assert grid.due(TODAY).get().factor == 100
        if answered_before:
            confirm_due()
        self.start(clubs[0])
        assert grid.due(TODAY).get().community == beg
        confirm_due()
        assert factors(member, TOMORROW) == {"eeg": 50, "beg": 50}

    def test_the_club_goes_ahead_if_the_beg_is_refused(self, clubs, beg):
        paid_applicant(point_data(rid=1), packages=BOTH)
        self.start(clubs[0])
        grid.refuse(grid.due(TODAY).get(), "Abgelehnt")
        assert grid.due(TODAY).get().community == clubs[0]


class TestBothPackages:
    @pytest.mark.parametrize(("own", "expected"), [(None, (70, 30)), (20, (20, 80))])
    def test_the_split_is_the_setting_or_the_members_own(self, club, beg, own, expected):
        Operator.objects.update(regional_factor=70)
        member = paid_applicant(point_data(regional_factor=own), packages=BOTH)
        confirm_due()
        assert factors(member, TOMORROW) == dict(zip(("eeg", "beg"), expected, strict=True))
        assert {each.factor_is_chosen for each in member.enrolments.all()} == {bool(own)}

    def test_the_quota_counts_imported_members_and_frees_places_in_order(self, club, beg):
        Operator.objects.update(beg_quota=2)
        ConsumerFactory(community=beg)
        first = applicant(point_data(), point_data(), packages=("austria",))
        second = paid_applicant(packages=BOTH)
        assert statuses(first) == ["top_up", "top_up"]
        assert statuses(second) == ["grid_consent", "beyond_quota"]
        assert grid.due(TODAY).get().factor == 100
        for enrolment in first.enrolments.all():
            leaving.withdraw_enrolment(enrolment, today=TODAY)
        assert statuses(applicant(packages=("austria",))) == ["beyond_quota"]
        advance_all(TODAY)
        assert statuses(second) == ["grid_consent", "grid_consent"]


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer at a time")
def test_quota_and_numbers_hold_when_several_confirm_at_once(committing_db):
    OperatorFactory(beg_quota=1)
    CommunityFactory(kind="beg")
    pending = [applications.apply(application_data(packages=("austria",)), now=NOW) for _ in range(4)]
    together = Barrier(len(pending))

    def confirm(application):
        try:
            together.wait()
            return applications.confirm(application, None, NOW)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(pending)) as pool:
        members = list(pool.map(confirm, pending))
    assert sorted(member.number for member in members) == ["1001", "1002", "1003", "1004"]
    assert sorted(statuses(member)[0] for member in members) == ["beyond_quota"] * 3 + ["top_up"]
