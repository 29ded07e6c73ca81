"""All on imported participations, which have no enrolment."""

from datetime import date
from decimal import Decimal

import pytest

from core.errors import Refused
from members.mail import Mail
from members.models import Member
from membership import changes, grid, leaving
from membership.overview import points_of
from tests.factories import LONG_AGO, CommunityFactory, ConsumerFactory, ProducerFactory, SheetFactory
from tests.membership.factories import TODAY, TOMORROW, applicant, confirm_due, point_data

END_OF_APRIL = date(2026, 4, 30)


@pytest.fixture
def span(club):
    return ConsumerFactory(community=club, factor=60, member__email="alt@example.org")


def history(span, *fields):
    spans = span.point.participations.filter(community=span.community).order_by("first_day")
    return list(spans.values_list("first_day", "last_day", *fields))


class TestNotice:
    def test_can_be_withdrawn_until_sent_and_ends_the_membership(self, span):
        notice = leaving.give_notice(span, END_OF_APRIL, today=TODAY)
        assert leaving.give_notice(span, END_OF_APRIL, today=TODAY) == notice
        assert "30.04.2026" in Mail.objects.get().body
        [state] = points_of(span.member, TODAY)
        assert (state.status, state.last_day, state.can_withdraw_notice) == ("active", END_OF_APRIL, True)
        assert not grid.due(TODAY)
        leaving.withdraw_notice(notice)
        assert points_of(span.member, TODAY)[0].last_day is None

        notice = leaving.give_notice(span, END_OF_APRIL, today=TODAY)
        grid.mark_sent(grid.due(date(2026, 4, 23)).get())
        with pytest.raises(Refused, match="no longer be withdrawn"):
            leaving.withdraw_notice(notice)
        grid.confirm(notice, END_OF_APRIL)
        assert history(span) == [(LONG_AGO, END_OF_APRIL)]
        assert Member.objects.get().left_on == END_OF_APRIL
        assert points_of(span.member, END_OF_APRIL)[0].status == "active"
        assert points_of(span.member, date(2026, 5, 1))[0].status == "ended"

    def test_a_tariff_chosen_ahead_takes_a_new_factor_and_falls_with_notice(self, span):
        changes.change_tariff(span, SheetFactory(tariff__code="fix").tariff, date(2026, 7, 1))
        grid.confirm(changes.request_factor_change(span, 80, today=TODAY), TOMORROW)
        assert history(span, "factor", "tariff__code") == [
            (LONG_AGO, TODAY, 60, "buy"),
            (TOMORROW, date(2026, 6, 30), 80, "buy"),
            (date(2026, 7, 1), None, 80, "fix"),
        ]
        grid.confirm(leaving.give_notice(span, END_OF_APRIL, today=TODAY), END_OF_APRIL)
        assert history(span) == [(LONG_AGO, TODAY), (TOMORROW, END_OF_APRIL)]

    def test_a_revocation_overtakes_it_and_its_repeat_spares_a_later_participation(self, span, club):
        leaving.give_notice(span, END_OF_APRIL, today=TODAY)
        grid.revoked(span.point, club, TODAY)
        assert not grid.pending()
        ConsumerFactory(community=club, point=span.point, member=span.member, first_day=TOMORROW)
        grid.revoked(span.point, club, TODAY)
        assert history(span) == [(LONG_AGO, TODAY), (TOMORROW, None)]


class TestTerms:
    def test_a_raise_waits_for_the_lowering_and_falls_with_it(self, span, beg):
        other = ConsumerFactory(community=beg, point=span.point, member=span.member, factor=40)
        with pytest.raises(Refused, match="more than 100"):
            changes.request_factor_change(other, 70, today=TODAY)
        lowering = changes.request_factor_change(span, 30, today=TODAY)
        changes.request_factor_change(other, 70, today=TODAY, waits_for=lowering)
        assert list(grid.due(TODAY)) == [lowering]
        grid.refuse(lowering, "Außerhalb der Zeit")
        assert not grid.pending()

        lowering = changes.request_factor_change(span, 30, today=TODAY, chosen=True)
        changes.request_factor_change(other, 70, today=TODAY, waits_for=lowering)
        confirm_due()
        states = points_of(span.member, TOMORROW)
        assert [(each.factor, each.first_day) for each in states] == [(30, LONG_AGO), (70, LONG_AGO)]
        assert states[0].enrolment.factor_is_chosen

    def test_only_a_static_community_has_shares(self, span):
        static = ConsumerFactory(community=CommunityFactory(distribution="static"), static_share_percent=10)
        grid.confirm(changes.request_share_change(static, Decimal("12.5"), today=TODAY), TOMORROW)
        assert history(static, "static_share_percent")[-1] == (TOMORROW, None, Decimal("12.5"))
        with pytest.raises(Refused, match="statically"):
            changes.request_share_change(span, Decimal(5), today=TODAY)


class TestSuspension:
    def test_spares_feed_in_and_comes_back_on_the_old_terms(self, span, club):
        member = span.member
        plant = ProducerFactory(community=club, member=member)
        assert len(changes.suspend(member, today=TODAY)) == 1
        assert changes.suspend(member, today=TODAY) == []
        confirm_due()
        later = date(2026, 4, 1)
        assert [each.status for each in points_of(member, later)] == ["suspended", "active"]
        assert history(plant) == [(LONG_AGO, None)]

        [request] = changes.readmit(member, today=later)
        assert changes.readmit(member, today=later) == []
        assert points_of(member, later)[0].status == "grid_consent"
        grid.refuse(request, "Keine Zustimmung")
        changes.readmit(member, today=later)
        confirm_due(later)
        assert history(span, "factor") == [(LONG_AGO, TOMORROW, 60), (date(2026, 4, 2), None, 60)]

    def test_is_taken_back_while_unsent(self, span):
        changes.suspend(span.member, today=TODAY)
        assert changes.readmit(span.member, today=TODAY) == []
        assert not grid.pending()

    @pytest.mark.parametrize("gave_notice", [True, False])
    def test_is_leaving_only_after_notice(self, span, gave_notice):
        if gave_notice:
            leaving.give_notice(span, END_OF_APRIL, today=TODAY)
        changes.suspend(span.member, today=TODAY)
        confirm_due()
        assert Member.objects.get().left_on == (TOMORROW if gave_notice else None)
        assert len(changes.readmit(span.member, today=TODAY)) == (0 if gave_notice else 1)


def test_the_overview_takes_three_queries(club, django_assert_num_queries):
    member = applicant(point_data(), point_data())
    for span in ConsumerFactory.create_batch(3, community=club, member=member):
        leaving.give_notice(span, END_OF_APRIL, today=TODAY)
    with django_assert_num_queries(3):
        shown = [
            (each.explanation, str(each.community), str(each.tariff)) for each in points_of(member, TODAY)
        ]
    assert len(shown) == 5
