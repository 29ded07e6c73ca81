from eda import exchange, reconciliation, staffwork
from eda.models import Connection, Conversation, Difference, Message
from tests import factories as f
from tests.eda.grid import (
    day,
    in_every_order,
    later,
    listing,
    outbox,
    receive,
    registering,
    sent,
    spans,
    terms,
    waiting_for_staff,
)
from tests.membership.factories import NOW, TODAY

LONG_AGO = f.LONG_AGO


class TestMissingData:
    def test_is_asked_for_once_a_day_within_the_participation(self, club):
        span = f.ConsumerFactory(community=club, first_day=day(-4))
        missing = {span.point_id: [day(-9), day(-4), day(-2), TODAY]}
        assert [exchange.request_missing(club, missing, later(hours=n)) for n in (0, 1)] == [1, 0]
        sent(later(hours=1))
        [content] = outbox()
        assert b"From>2026-03-06T00:00:00+01:00<" in content
        assert b"To>2026-03-09T00:00:00+01:00<" in content
        assert exchange.request_missing(club, missing, later(4)) == 1
        assert waiting_for_staff(day(4)) == ["waits=overdue"]
        exchange.request_missing(club, {}, later(4))
        assert waiting_for_staff(day(4)) == []

    def test_is_one_to_do_for_the_portal(self, club):
        Connection.objects.create(community=club, transport="portal")
        missing = {f.ConsumerFactory(community=club).point_id: [day(-2)]}
        assert [exchange.request_missing(club, missing, later(n)) for n in (0, 1)] == [1, 0]
        assert (waiting_for_staff(day(9)), Message.objects.count()) == (["waits=to_do"], 0)
        staffwork.mark_entered(Conversation.objects.get())
        assert (exchange.request_missing(club, missing, later(2)), waiting_for_staff(day(9))) == (0, [])


class TestList:
    def test_is_asked_weekly_of_each_grid_operator(self, club):
        f.ConsumerFactory(community=club)
        f.ConsumerFactory(community=club, point__number=f"AT009998{1:025d}")
        assert [exchange.request_lists(club, later(n)) for n in (0, 0, 6, 7)] == [2, 0, 0, 2]

    def test_differences_are_listed_and_adopted(self, club):
        same, ended, lowered, dipped, late = f.ConsumerFactory.create_batch(
            5, community=club, first_day=day(-30)
        )
        applied, stranger = registering().point, f.PointFactory()
        exchange.request_lists(club, NOW)
        slices = [
            terms(same.point, LONG_AGO),
            terms(ended.point, day(-30), day(-11)),
            terms(lowered.point, day(-30), day(-6)),
            terms(lowered.point, day(-5), factor=40),
            terms(dipped.point, day(-30), day(-21), factor=70),
            terms(dipped.point, day(-20)),
            terms(late.point, day(-28)),
            terms(applied, TODAY),
            terms(stranger, day(-3)),
        ]
        receive(listing(sent(), "SENDEN_ECP", *slices))
        assert set(Difference.objects.values_list("point_number", "kind", "first_day", "last_day")) == {
            (ended.point.number, "only_ours", day(-10), None),
            (lowered.point.number, "factor", day(-5), None),
            (dipped.point.number, "factor", day(-30), day(-21)),
            (late.point.number, "only_ours", day(-30), day(-29)),
            (applied.number, "only_theirs", TODAY, None),
            (stranger.number, "only_theirs", day(-3), None),
        }
        for difference in Difference.objects.exclude(point_number=stranger.number):
            reconciliation.adopt(difference, today=TODAY)
        assert Difference.objects.get().point_number == stranger.number
        assert spans(ended.point) == [(day(-30), day(-11), 100)]
        assert spans(dipped.point) == [(day(-30), day(-21), 70), (day(-20), None, 100)]

    def test_the_one_made_last_counts_in_any_order(self, club):
        span = f.ConsumerFactory(community=club)
        contents = [
            listing(None, "SENDEN_ECP"),
            listing(None, "SENDEN_ECP", terms(span.point, LONG_AGO), hours=2),
        ]
        assert in_every_order(contents, Difference.objects.count) == 0
