from decimal import Decimal

import pytest

from eda import exchange
from eda.composing import ask_again
from eda.models import Connection, Conversation, Process
from membership import changes, grid, leaving
from membership.applications import add_point
from membership.consents import consents_needed
from meteringpoints.models import TaxStatus
from tests import factories as f
from tests.eda.grid import (
    CONSENT,
    answer,
    day,
    in_every_order,
    later,
    listing,
    outbox,
    receive,
    registering,
    revocation,
    sent,
    spans,
    terms,
    waiting_for_staff,
)
from tests.membership.factories import NOW, TODAY, TOMORROW, paid_applicant, plant_data, point_data, statuses

LONG_AGO = f.LONG_AGO


def known_consumer(club, **fields):
    """An imported participation whose consent a list has named."""
    span = f.ConsumerFactory(community=club, **fields)
    receive(listing(None, "SENDEN_ECP", terms(span.point, LONG_AGO, share=span.static_share_percent)))
    return span


class TestRegistration:
    def look(self, asked):
        asked.refresh_from_db()
        return asked.state, asked.problem, asked.request.state, statuses(asked.member), spans(asked.point)

    def test_is_sent_once_and_for_tomorrow(self, club):
        asked = registering()
        assert exchange.send_due(later(hours=1)).sent == 0
        assert (asked.state, asked.request.state, asked.first_day) == ("sent", "sent", TOMORROW)
        assert len(outbox()) == 1

    def test_only_the_completion_starts_the_participation_on_the_day_it_names(self, club):
        asked = registering()
        early = [answer(asked, "ANTWORT_ECON", 99), answer(asked, "ZUSTIMMUNG_ECON", 175, consent_id=CONSENT)]
        assert in_every_order(early, lambda: self.look(asked)) == (
            "consented",
            "",
            "sent",
            ["grid_consent"],
            [],
        )
        done = listing(asked, "ABSCHLUSS_ECON", terms(asked.point, day(3), factor=80))
        expected = ("done", "", "confirmed", ["active"], [(day(3), None, 80)])
        assert in_every_order([*early, done], lambda: self.look(asked)) == expected

    def test_a_completion_outranks_a_refusal_in_any_order(self, club):
        asked = registering()
        contents = [answer(asked, "ABBRUCH_ECON", 173), listing(asked, "ABSCHLUSS_ECON", terms(asked.point))]
        expected = ("done", "", "confirmed", ["active"], [(TOMORROW, None, 100)])
        assert in_every_order(contents, lambda: self.look(asked)) == expected

    @pytest.mark.parametrize(("first_day", "factor"), [(day(1), 100), (day(5), 100), (day(3), 70)])
    def test_of_two_completions_the_one_made_last_counts_in_any_order(self, club, first_day, factor):
        paid_applicant(plant_data())
        asked = sent()
        contents = [
            listing(asked, "ABSCHLUSS_ECON", terms(asked.point, day(3))),
            listing(asked, "ABSCHLUSS_ECON", terms(asked.point, first_day, factor=factor), hours=2),
        ]
        expected = ("done", "", "confirmed", ["active"], [(first_day, None, factor)])
        taxed_from = TaxStatus.objects.values_list("first_day", flat=True).get
        assert in_every_order(contents, lambda: (self.look(asked), taxed_from())) == (expected, first_day)

    def test_one_that_was_sent_twice_goes_by_the_later_completion(self, club):
        online = registering()
        ask_again(online.request, later(hours=1), "ABC123")
        contents = [
            listing(sent(later(hours=1)), "ABSCHLUSS_ECOF", terms(online.point, day(2)), hours=2),
            listing(online, "ABSCHLUSS_ECON", terms(online.point, day(4)), hours=3),
        ]
        assert in_every_order(contents, lambda: self.look(online))[1:] == (
            "",
            "confirmed",
            ["active"],
            [(day(4), None, 100)],
        )

    def test_a_revocation_may_overtake_it(self, club):
        asked = registering()
        contents = [
            answer(asked, "ZUSTIMMUNG_ECON", 175, consent_id=CONSENT),
            listing(asked, "ABSCHLUSS_ECON", terms(asked.point)),
            revocation(asked.point, day(5)),
        ]
        expected = ("done", "", "confirmed", ["ended"], [(TOMORROW, day(5), 100)])
        assert in_every_order(contents, lambda: self.look(asked)) == expected

    def test_a_refusal_goes_to_staff_with_all_codes_in_german(self, club):
        asked = registering()
        contents = [answer(asked, "ANTWORT_ECON", 99, hours=3), answer(asked, "ABLEHNUNG_ECON", 56, 777)]
        assert in_every_order(contents, lambda: self.look(asked)) == ("refused", "", "refused", ["staff"], [])
        receive(*contents)
        assert asked.member.enrolments.get().reason == (
            "Der Netzbetreiber kennt den Zählpunkt nicht. (56) Diesen Code kennen wir nicht. (777)"
        )
        assert waiting_for_staff(TODAY) == ["waits=failed"]

    def test_a_completion_under_a_foreign_conversation_id_goes_by_its_point(self, club):
        asked = registering()
        receive(listing(None, "ABSCHLUSS_ECON", terms(asked.point)))
        assert self.look(asked)[0] == "done"

    def test_with_a_code_replaces_the_online_one_whose_refusal_no_longer_counts(self, club):
        online = registering()
        ask_again(online.request, later(hours=1), "ABC123")
        offline = sent(later(hours=1))
        assert any(b"ANFORDERUNG_ECOF" in each and b"ConsentId>ABC123<" in each for each in outbox())
        receive(answer(online, "ABLEHNUNG_ECON", 173))
        assert self.look(offline)[2] == "sent"
        receive(listing(offline, "ABSCHLUSS_ECOF", terms(online.point)))
        assert self.look(offline)[3] == ["active"]

    def test_silence_is_shown_after_three_working_days_or_once_received_after_35_days(self, club):
        asked = registering()
        assert [waiting_for_staff(day(n)) for n in (3, 4)] == [[], ["waits=overdue"]]
        receive(answer(asked, "ANTWORT_ECON", 99))
        assert [waiting_for_staff(day(n)) for n in (35, 36)] == [[], ["waits=overdue"]]

    def test_waits_until_its_day_is_within_30_working_days(self, club):
        paid_applicant().grid_requests.update(wanted_day=day(45))
        # With Easter between, 24 April is the 30th working day after 11 March.
        assert [exchange.send_due(later(n)).sent for n in (0, 1)] == [0, 1]

    @pytest.mark.parametrize("cause", ["portal", "no ids"])
    def test_stays_a_to_do_where_nothing_is_sent(self, club, cause):
        if cause == "portal":
            Connection.objects.create(community=club, transport="portal")
        else:
            type(club).objects.update(ec_id="")
        assert registering() is None
        assert grid.due(TODAY).count() == 1


class TestLeaving:
    def test_asks_for_the_list_first_if_the_consent_is_unknown(self, club):
        span = f.ConsumerFactory(community=club)
        leaving.give_notice(span, day(5), today=TODAY)
        assert "waits for the grid operator's list" in exchange.send_due(NOW).problems[0]
        receive(
            listing(Conversation.objects.get(process=Process.LIST), "SENDEN_ECP", terms(span.point, LONG_AGO))
        )
        receive(answer(sent(later(1)), "ANTWORT_CCMS", 176))
        assert spans(span.point) == [(LONG_AGO, day(5), 100)]

    @pytest.mark.parametrize(("revoked", "ends"), [(2, 2), (9, 5)])
    def test_of_a_deregistration_and_a_revocation_the_earlier_end_holds(self, club, revoked, ends):
        span = known_consumer(club)
        leaving.give_notice(span, day(5), today=TODAY)
        contents = [answer(sent(), "ANTWORT_CCMS", 176), revocation(span.point, day(revoked))]
        assert in_every_order(contents, lambda: spans(span.point)) == [(LONG_AGO, day(ends), 100)]

    def test_a_revocation_ends_an_imported_participation(self, club):
        span = f.ConsumerFactory(community=club)
        receive(revocation(span.point, day(-3)))
        assert spans(span.point) == [(LONG_AGO, day(-3), 100)]

    def test_revoking_an_older_or_unknown_consent_leaves_the_newer_one(self, club):
        span = f.ConsumerFactory(community=club)
        old, new = terms(span.point, LONG_AGO, day(-9), consent_id="OLD"), terms(span.point, day(-8))
        receive(listing(None, "SENDEN_ECP", old, new))
        assert receive(revocation(span.point, day(-9), "OLD")).processed == 1
        assert receive(revocation(span.point, day(-9), "OTHER")).set_aside == 1
        assert spans(span.point) == [(LONG_AGO, None, 100)]


class TestChanges:
    @pytest.mark.parametrize("as_list", [True, False])
    def test_a_factor_waits_for_nine_and_holds_from_the_next_day(self, club, as_list):
        span = known_consumer(club)
        changes.request_factor_change(span, 60, today=TODAY)
        assert (exchange.send_due(later(hours=-9)).waiting, outbox()) == (1, [])
        asked = sent(later(hours=-3))
        listed = listing(asked, "ANTWORT_CPF", terms(span.point, factor=60, activated_on=LONG_AGO))
        receive(listed if as_list else answer(asked, "ANTWORT_CPF", 70))
        assert spans(span.point) == [(LONG_AGO, TODAY, 100), (TOMORROW, None, 60)]

    def test_one_that_misses_its_hours_is_written_anew_and_shown_in_the_end(self, club):
        changes.request_factor_change(known_consumer(club), 60, today=TODAY)
        for night in range(7):
            asked = sent(later(night, hours=-9))
        assert (asked.first_day, outbox(), waiting_for_staff(day(6))) == (day(7), [], ["waits=overdue"])

    def test_one_withdrawn_before_it_leaves_is_not_sent(self, club):
        request = changes.request_factor_change(known_consumer(club), 60, today=TODAY)
        sent(later(hours=-9))
        grid.withdraw(request)
        assert (sent().state, outbox()) == ("withdrawn", [])

    def test_an_answer_with_other_terms_changes_nothing_and_is_shown(self, club):
        span = known_consumer(club)
        changes.request_factor_change(span, 60, today=TODAY)
        receive(listing(sent(), "ANTWORT_CPF", terms(span.point, factor=50)))
        assert (spans(span.point), waiting_for_staff(TODAY)) == ([(LONG_AGO, None, 100)], ["waits=failed"])

    @pytest.mark.parametrize(("first", "last"), [(1, 3), (3, 1)])
    def test_of_two_answers_the_one_made_last_names_the_day(self, club, first, last):
        span = known_consumer(club)
        changes.request_factor_change(span, 60, today=TODAY)
        asked = sent()
        contents = [
            listing(asked, "ANTWORT_CPF", terms(span.point, day(days), factor=60), hours=hours)
            for days, hours in ((first, 1), (last, 2))
        ]
        factors = in_every_order(
            contents, lambda: [span.point.participations.on(day(n)).get().factor for n in range(5)]
        )
        assert factors == [100] * last + [60] * (5 - last)

    def test_a_static_share(self, club):
        club.distribution = "static"
        club.save()
        span = known_consumer(club, static_share_percent=10)
        changes.request_share_change(span, Decimal("12.5"), today=TODAY)
        receive(listing(sent(), "ANTWORT_ECC", terms(span.point, share=Decimal("12.5"))))
        assert span.point.participations.on(TOMORROW).get().static_share_percent == Decimal("12.5")


class TestJoiningASecondCommunity:
    """The registration in the BEG waits until the first community has lowered its factor."""

    def join(self, member, point):
        f.CommunityFactory(kind="beg")
        told = point_data(number=point.number)
        needed = consents_needed([told], ["austria"], member=member)
        add_point(member, told, ["austria"], now=NOW, ticked=[each.key for each in needed])

    def look(self, member):
        requests = member.grid_requests.order_by("pk").values_list("kind", "state", "waits_for__kind")
        return list(requests), sorted(statuses(member))

    def test_what_fell_with_a_refused_lowering_returns_with_its_completion(self, club):
        span = known_consumer(club)
        self.join(span.member, span.point)
        asked = sent()
        contents = [answer(asked, "ABLEHNUNG_CPF", 86), answer(asked, "ANTWORT_CPF", 70)]
        assert in_every_order(contents, lambda: self.look(span.member)) == (
            [("change_factor", "confirmed", None), ("register", "open", "change_factor")],
            ["grid_consent"],
        )

    def test_so_does_what_fell_with_a_refused_registration(self, club):
        asked = registering()
        self.join(asked.member, asked.point)
        contents = [answer(asked, "ABBRUCH_ECON", 173), listing(asked, "ABSCHLUSS_ECON", terms(asked.point))]
        assert in_every_order(contents, lambda: self.look(asked.member)) == (
            [
                ("register", "confirmed", None),
                ("change_factor", "open", "register"),
                ("register", "open", "change_factor"),
            ],
            ["active", "grid_consent"],
        )
