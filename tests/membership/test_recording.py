from datetime import date

import pytest
from django.core.exceptions import ValidationError

from core.errors import Refused
from membership import admission, grid, leaving, recording
from membership.enrolments import advance_point
from membership.models import Enrolment
from meteringpoints.models import TaxStatus
from tests.factories import LONG_AGO, ConsumerFactory, MemberFactory, PlantFactory, ProducerFactory
from tests.membership.factories import TODAY, TOMORROW, confirm_due, paid_applicant, point_data

LAST_DAY, NEXT_DAY = date(2026, 4, 30), date(2026, 5, 1)


class TestRemainingFactor:
    def both(self, **told):
        member = paid_applicant(point_data(**told), packages=("regional", "austria"))
        confirm_due()
        return member.participations.order_by("-community__kind")

    def test_it_is_raised_to_100_when_the_other_package_ends(self, club, beg):
        regional, austria = self.both()
        grid.confirm(leaving.give_notice(austria, LAST_DAY, today=TODAY), LAST_DAY)
        assert not grid.due(date(2026, 4, 29))
        confirm_due(LAST_DAY)
        factors = club.participations.order_by("first_day").values_list("first_day", "factor")
        assert list(factors) == [(regional.first_day, 50), (NEXT_DAY, 100)]

    def test_a_chosen_split_stays(self, club, beg):
        _regional, austria = self.both(regional_factor=70)
        grid.confirm(leaving.give_notice(austria, LAST_DAY, today=TODAY), LAST_DAY)
        assert not grid.pending()

    def test_nothing_is_asked_when_both_end_together(self, club, beg):
        leaving.leave([(each, LAST_DAY) for each in self.both()], [], today=TODAY)
        confirm_due(LAST_DAY)
        assert not club.grid_requests.filter(kind="change_factor")

    def test_it_is_raised_when_the_other_package_proves_impossible(self, club, beg):
        paid_applicant(packages=("regional", "austria"))
        grid.confirm(club.grid_requests.get(), TOMORROW)
        admission.refuse(beg.enrolments.all(), "Kein Platz", today=TODAY)
        assert list(grid.pending().values_list("community", "factor")) == [(club.pk, 100)]


@pytest.mark.usefixtures("operator")
class TestFlatRate:
    def test_a_full_feed_in_plant_cannot_get_it(self):
        status = TaxStatus(point=PlantFactory(full_feed_in=True), first_day=TODAY, status="farmer")
        with pytest.raises(ValidationError, match="flat rate"):
            status.full_clean()
        with pytest.raises(Refused, match="flat rate"):
            status.save()

    def test_a_farmers_plant_goes_over_to_full_feed_in_only_after_another_status(self):
        plant = PlantFactory()
        recording.record_tax_status(plant, LONG_AGO, "farmer")
        plant.full_feed_in = True
        with pytest.raises(ValidationError, match="flat rate"):
            plant.full_clean()
        with pytest.raises(Refused, match="flat rate"):
            plant.save()
        recording.record_tax_status(plant, TODAY, "private")
        plant.save()


class TestHolder:
    def test_recording_moves_all_communities_and_the_former_holder_leaves(self, club, beg):
        span = ProducerFactory(community=club, factor=50)
        ProducerFactory(community=beg, factor=50, point=span.point, member=span.member)
        recording.record_tax_status(span.point, date(2026, 7, 1), "farmer")
        buyer = MemberFactory(uid="ATU13585627")
        recording.record_holder(span, buyer, NEXT_DAY, "business", today=TODAY)
        assert list(buyer.participations.values_list("first_day", flat=True)) == [NEXT_DAY, NEXT_DAY]
        assert list(span.point.tax_statuses.values_list("first_day", "status")) == [(NEXT_DAY, "business")]
        span.member.refresh_from_db()
        assert span.member.left_on == LAST_DAY

    def test_a_business_needs_a_uid(self, club):
        with pytest.raises(Refused, match="UID"):
            recording.record_holder(ProducerFactory(), MemberFactory(), NEXT_DAY, "business", today=TODAY)

    def test_asking_registers_the_new_holder_once_the_old_one_is_deregistered(self, club):
        span, buyer = ConsumerFactory(community=club, factor=80), MemberFactory()
        recording.ask_for_holder(span, buyer, NEXT_DAY, "private", today=TODAY)
        assert Enrolment.objects.get(member=buyer).holds == ["taken"]
        confirm_due(LAST_DAY)
        advance_point(span.point, LAST_DAY)
        confirm_due(LAST_DAY)
        spans = club.participations.order_by("first_day").values_list(
            "member", "first_day", "last_day", "factor"
        )
        assert list(spans) == [(span.member_id, LONG_AGO, LAST_DAY, 80), (buyer.pk, NEXT_DAY, None, 80)]
