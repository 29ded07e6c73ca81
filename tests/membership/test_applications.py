from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest

from core import filestore
from core.errors import Refused
from members.models import Association, Member, User
from membership import applications, consents, topups
from membership.models import Application, Consent
from meteringpoints.models import MeteringPoint
from tests.factories import CommunityFactory, ConsumerFactory, MemberFactory
from tests.membership.factories import (
    NOW,
    applicant,
    application_data,
    paid_applicant,
    plant_data,
    point_data,
    statuses,
    top_up,
)

pytestmark = pytest.mark.usefixtures("club")


class TestApplying:
    def test_holds_nothing_until_confirmed_and_repeats_change_nothing(self):
        typed = point_data(number="at.009999.00000-00000 00000 00000 00042")
        data = application_data(
            typed, company="Gemeinde Muster", iban="at61 1904 3002 3457 3201", born_on=date(1980, 2, 29)
        )
        application = applications.apply(data, now=NOW)
        assert applications.apply(data, now=NOW) == application
        assert not Member.objects.exists()
        assert not MeteringPoint.objects.exists()

        user = User.objects.create_user(data.email)
        member = applications.confirm(application, user, NOW)
        assert applications.confirm(application, user, NOW + timedelta(days=99)) == member
        assert (member.number, member.name, member.user) == ("1001", "Gemeinde Muster", user)
        assert (member.iban, member.born_on) == ("AT611904300234573201", date(1980, 2, 29))
        assert member.enrolments.get().point.number == "AT0099990000000000000000000000042"
        assert {consent.given_at for consent in member.consents.all()} == {NOW}

    def test_numbers_avoid_imported_ones_and_their_payment_references(self):
        for number in ("02000", "2-001", "A7"):
            MemberFactory(number=number)
        assert applicant().number == "2002"

    def test_an_unconfirmed_application_expires_with_its_consents(self):
        kept = applicant()
        application = applications.apply(application_data(), now=NOW)
        assert applications.expire(NOW + timedelta(days=14)) == 0
        with pytest.raises(Refused, match="expired"):
            applications.confirm(application, None, NOW + timedelta(days=15))
        assert applications.expire(NOW + timedelta(days=15)) == 1
        assert Application.objects.get().member == kept
        assert not Consent.objects.filter(member=None).exists()

    def test_names_every_fault_at_once(self):
        twice = point_data()
        points = (point_data(number="AT1"), twice, twice, plant_data(full_feed_in=True, tax_status="farmer"))
        data = application_data(*points, iban="AT00", last_name=" ", packages=("austria",), consents=())
        with pytest.raises(Refused) as refusal:
            applications.apply(data, now=NOW)
        for fault in ("valid IBAN", "last name", "packages", "33 characters", "twice", "flat rate"):
            assert fault in str(refusal.value)

    @pytest.mark.parametrize(("points", "choices"), [(1, [50, 100]), (3, [50, 100]), (5, [100, 150])])
    def test_the_first_top_up_grows_beyond_three_points(self, points, choices):
        assert topups.top_up_choices(points) == choices
        with pytest.raises(Refused, match="offered amounts"):
            applications.apply(application_data(top_up_eur=Decimal(1)), now=NOW)


class TestAnotherPoint:
    def add(self, member, point):
        ticked = [each.key for each in consents.consents_needed([point], ["regional"], member=member)]
        return applications.add_point(member, point, ["regional"], now=NOW, ticked=ticked)[0]

    def test_the_fourth_needs_new_money(self):
        member = paid_applicant(point_data(), point_data())
        top_up(member, 200)
        assert self.add(member, point_data()).status == "grid_consent"
        assert self.add(member, plant_data()).status == "top_up"
        assert topups.top_up_missing_eur(member) == 25
        top_up(member, 25)
        assert statuses(member) == ["grid_consent"] * 4
        assert member.consents.filter(kind="self_billing").count() == 1

    def test_does_not_overtake_the_first_top_up(self):
        assert self.add(applicant(), point_data()).status == "top_up"

    def test_an_imported_member_adds_a_point_but_not_their_own_again(self, club):
        span = ConsumerFactory(community=club)
        assert self.add(span.member, point_data()).status == "grid_consent"
        with pytest.raises(Refused, match="already"):
            self.add(span.member, point_data(number=span.point.number))


class TestConsents:
    def test_statutes_are_asked_once_per_association_and_self_billing_of_producers(self, beg):
        state = Association.objects.create(code="land", name="EEG Land")
        for rid in (1, 2):
            CommunityFactory(association=state, grid_operator="AT009999", rid=rid)
        points = [point_data(rid=1), point_data(rid=2), point_data(rid=77), point_data()]
        needed = consents.consents_needed(points, ["regional", "austria"])
        assert [each.party for each in needed if each.kind == "statutes"] == [state, beg]
        assert {each.kind for each in needed if not each.required} == {"marketing"}
        assert "self_billing" not in {each.kind for each in needed}
        assert "self_billing" in {each.kind for each in consents.consents_needed([plant_data()], ["austria"])}

    def test_a_text_replaced_meanwhile_is_asked_anew(self, club):
        consents.publish("statutes", party=club, text="Erste Fassung")
        data = application_data()
        consents.publish("statutes", party=club, pdf=b"%PDF-1.7 zweite", sentence="Ich trete bei.")
        with pytest.raises(Refused, match="missing: Ich trete bei"):
            applications.apply(data, now=NOW)
        assert not Application.objects.exists()
        consent = applicant().consents.get(kind="statutes")
        assert (consent.version, consent.sentence) == (2, "Ich trete bei.")
        assert filestore.read(consent.text.pdf_sha256) == b"%PDF-1.7 zweite"

    @pytest.mark.parametrize("content", [{}, {"pdf": b"<html>"}, {"pdf": b""}])
    def test_a_text_needs_content(self, content):
        with pytest.raises(Refused):
            consents.publish("privacy", **content)

    def test_a_mandate_needs_an_iban(self):
        data = application_data()
        needed = consents.consents_needed(data.points, data.packages, mandate_text="Ich ermächtige …")
        everything = tuple(each.key for each in needed)
        with pytest.raises(Refused, match="IBAN"):
            applications.apply(replace(data, consents=everything), now=NOW, mandate_text="Ich ermächtige …")

    def test_revoking_email_means_post_until_it_is_given_again(self):
        member = applicant()
        consents.revoke(member, "email", now=NOW)
        assert Member.objects.get().by_post
        assert consents.standing(member, "email") is None
        assert consents.give(member, "email", now=NOW) == consents.give(member, "email", now=NOW)
        assert not Member.objects.get().by_post
        with pytest.raises(Refused, match="part of the membership"):
            consents.revoke(member, "statutes", now=NOW)
