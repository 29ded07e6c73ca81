from datetime import timedelta
from decimal import Decimal as D

import pytest

from allocation.models import Gift
from billing.gifts import UnfitRecipient, end_gift, give
from billing.models import DayCharge
from billing.verification import verify
from core.days import ONE_DAY
from core.errors import Refused
from meteringpoints.participations import change_participation
from tariffs.models import Extra, ZeroSheet
from tests import factories as f
from tests.billing.club import DAY, NOON, Club, balance, blocked, documents, lines
from tests.energy import deliver

pytestmark = pytest.mark.usefixtures("db", "english")
NEXT = DAY + ONE_DAY
KWH = 1_000_000


def zero_sheet(first_day=f.LONG_AGO, window="day", most=5, **more):
    return ZeroSheet.objects.create(
        first_day=first_day, window=window, service_fee_ct=D(2), max_recipients=most, **more
    )


def gift(producer, *consumers, first_day=DAY, **more):
    numbers = [each.point.number for each in consumers]
    return give(producer.community, producer.point, numbers, first_day=first_day, **more).gift


def settled(club, field, *participations, day=DAY):
    club.settle()
    found = dict(DayCharge.objects.filter(day=day).values_list("point", field))
    return [found[each.point_id] for each in participations]


def gifted(club, *participations, day=DAY):
    return [ukwh / KWH for ukwh in settled(club, "gifted_ukwh", *participations, day=day)]


@pytest.fixture
def club():
    """Two days on which the plant gives all its 10 kWh to the consumer."""
    club = Club(last_day=NEXT)
    club.zero_sheet = zero_sheet()
    club.gift = gift(club.producer, club.consumer)
    for day in (DAY, NEXT):
        club.share(10, day)
    assert gifted(club, club.producer, club.consumer, day=NEXT) == [10, 10]
    return club


@pytest.mark.parametrize(
    ("vat", "fee_ct", "gift_fee_ct", "pays", "gets", "reserve"),
    [("liable", 1, 2, "5.70", "2.34", 0), ("exempt", D("1.2"), D("2.4"), "5.10", "2.34", D("0.6"))],
)
def test_both_invoices_show_the_gift(vat, fee_ct, gift_fee_ct, pays, gets, reserve):
    club = Club(vat=vat, buy={"reserve": "blocked"})
    for sheet in (club.buy, club.sell):
        Extra.objects.create(sheet=sheet, name="Fonds", price_ct=1)
    neighbour = f.ConsumerFactory(**club.span)
    zero_sheet(window="quarter-hour")
    gift(club.producer, club.consumer)
    other_plant = f.ProducerFactory(**club.span)
    for each, kwh in (
        (club.producer, {NOON: 60, NOON + 1: 30}),
        (club.consumer, {NOON: 60, NOON + 2: 30}),
        (neighbour, {NOON + 1: 30}),
        (other_plant, {NOON + 2: 30}),
    ):
        deliver(each.point, DAY, kwh)
    club.close()

    [received], [given] = documents(club.consumer), documents(club.producer)
    fee, extra = ("service_fee", 30, fee_ct, D(fee_ct) * 30 / 100), ("extra", 30, 1, D("0.3"))
    assert lines(received.statement.invoice) == [
        ("energy", 30, 10, 3),
        ("gift_received", 60, 0, 0),
        fee,
        ("gift_service_fee", 60, gift_fee_ct, D(gift_fee_ct) * 60 / 100),
        extra,
    ]
    assert lines(given.statement.credit) == [("feed_in", 30, 10, 3), ("gift_given", 60, 0, 0)]
    assert lines(given.statement.invoice) == [fee, extra]
    assert (balance(club.consumer), balance(club.producer)) == (-D(pays), D(gets))
    assert blocked(club.consumer) == reserve
    assert verify() == []


def test_each_day_has_its_sheets_window_also_on_the_operators_figures():
    club = Club(last_day=NEXT, allocation="operator")
    zero_sheet(window="quarter-hour", last_day=DAY)
    zero_sheet(NEXT)
    gift(club.producer, club.consumer)
    for day in (DAY, NEXT):
        for each, kwh in ((club.producer, {NOON: 8, NOON + 1: 1}), (club.consumer, {NOON: 2, NOON + 1: 5})):
            deliver(each.point, day, 10, community=club.community, shared=kwh)
    assert [gifted(club, club.producer, club.consumer, day=day) for day in (DAY, NEXT)] == [[3, 3], [7, 7]]


def test_gifts_apply_by_first_day_and_then_by_number():
    club = Club(DAY - ONE_DAY, plant={"number": f.point_number(2)})
    lower = f.ProducerFactory(point__number=f.point_number(1), **club.span)
    neighbour = f.ConsumerFactory(**club.span)
    zero_sheet()
    higher_gift = gift(club.producer, club.consumer)
    gift(lower, club.consumer)
    for each, kwh in ((club.producer, 6), (lower, 6), (club.consumer, 8), (neighbour, 4)):
        deliver(each.point, DAY, {NOON: kwh})
    assert gifted(club, lower, club.producer) == [6, 2]
    higher_gift.first_day -= ONE_DAY
    higher_gift.save()
    assert gifted(club, lower, club.producer) == [2, 6]


class TestHoldingBack:
    def test_a_missing_value_holds_a_chain_of_gifts_but_nobody_else(self):
        club = Club(allocation="operator")
        second_plant = f.ProducerFactory(**club.span)
        late, outsider = f.ConsumerFactory.create_batch(2, **club.span)
        zero_sheet()
        gift(club.producer, club.consumer)
        gift(second_plant, club.consumer, late)
        chain = [club.producer, club.consumer, second_plant]
        for each in (*chain, outsider):
            deliver(each.point, DAY, 1, community=club.community, shared=1)
        assert settled(club, "state", *chain, late, outsider) == ["waiting"] * 3 + ["missing", "posted"]
        assert [each.member for each in club.close().issued] == [outsider.member]
        deliver(late.point, DAY, 0, community=club.community, shared=0)
        assert settled(club, "state", *chain, late) == ["posted"] * 4

    def test_a_point_without_a_sheet_holds_the_others(self, club):
        club.sell.delete()
        assert settled(club, "state", club.producer, club.consumer) == ["no_sheet", "waiting"]
        assert balance(club.consumer) == 0

    def test_a_day_without_a_zero_sheet_waits(self, club):
        club.zero_sheet.last_day = DAY
        club.zero_sheet.save()
        assert settled(club, "state", club.producer, club.consumer, day=NEXT) == ["no_zero_sheet"] * 2
        assert settled(club, "state", club.producer, club.consumer) == ["posted"] * 2


class TestEdits:
    def test_ending_reprices_only_the_days_after(self, club):
        end_gift(club.gift, DAY)
        assert club.settle() == 1
        assert balance(club.consumer) == -D("0.24") - D("1.32")
        with pytest.raises(Refused, match="ends on 2024-04-10 already"):
            end_gift(club.gift, NEXT)

    def test_ending_before_the_start_withdraws_and_corrects(self, club):
        club.close()
        end_gift(club.gift, DAY - ONE_DAY)
        club.close()
        assert [each.total_eur for each in documents(club.consumer)] == [D("0.48"), D("2.16")]
        assert not Gift.objects.exists()

    def test_recipients_come_and_go(self, club):
        neighbour = f.ConsumerFactory(**club.span)
        deliver(neighbour.point, DAY, {NOON: 10})
        for named, expected in (
            ([club.consumer], [5, 0]),
            ([club.consumer, neighbour], [5, 5]),
            ([neighbour], [0, 5]),
        ):
            gift(club.producer, *named)
            assert gifted(club, club.consumer, neighbour) == expected

    def test_the_others_still_receive_when_one_has_left(self, club):
        leaver = f.ConsumerFactory(**club.span | {"last_day": DAY})
        gift(club.producer, club.consumer, leaver)
        assert gifted(club, club.producer, day=NEXT) == [10]

    @pytest.mark.parametrize("side", ["producer", "consumer"])
    def test_a_new_holder_neither_gives_nor_receives(self, club, side):
        change_participation(getattr(club, side), NEXT, member=f.MemberFactory())
        assert [gifted(club, club.producer, day=day) for day in (DAY, NEXT)] == [[10], [0]]

    def test_a_new_factor_keeps_the_gift(self, club):
        change_participation(club.producer, NEXT, factor=50)
        assert gifted(club, club.consumer, day=NEXT) == [5]

    def test_a_holder_put_right_from_the_start_gives_only_once_that_is_restated(self, club):
        change_participation(club.producer, DAY, member=f.MemberFactory())
        assert gifted(club, club.producer) == [0]
        given = give(club.community, club.producer.point, [club.consumer.point.number], first_day=DAY)
        assert (given.changed, gifted(club, club.producer)) == (["holders"], [10])


class TestRefusals:
    def test_names_what_is_wrong_with_the_gift(self, club):
        for producer, consumers, options, cause in (
            (club.consumer, [club.consumer], {}, "does not feed in"),
            (club.producer, [club.consumer], {"first_day": DAY - ONE_DAY}, "does not take part"),
            (club.producer, [club.consumer], {"last_day": DAY - ONE_DAY}, "lies before"),
            (club.producer, [], {}, "at least one recipient"),
        ):
            with pytest.raises(Refused, match=cause):
                gift(producer, *consumers, **options)
        club.zero_sheet.delete()
        with pytest.raises(Refused, match="No Zero sheet is valid on 2024-04-11"):
            gift(club.producer, club.consumer, first_day=NEXT)

    def test_says_the_same_of_every_unfit_recipient(self, club):
        later = f.ConsumerFactory(**club.span | {"first_day": NEXT})
        unfit = [each.point.number for each in (club.producer, f.ConsumerFactory(), later)]
        messages = set()
        for number in (*unfit, f.point_number(1)):
            with pytest.raises(UnfitRecipient) as refusal:
                give(club.community, club.producer.point, [number], first_day=DAY)
            messages.add(str(refusal.value).replace(number, ""))
        assert len(messages) == 1

    def test_counts_distinct_recipients_across_communities_on_every_day(self):
        zero_sheet(most=2)
        here = f.ProducerFactory(factor=50)
        there = f.ProducerFactory(point=here.point, member=here.member, factor=50)
        first, second = f.ConsumerFactory.create_batch(2, community=here.community, factor=50)
        first_there = f.ConsumerFactory(
            point=first.point, member=first.member, community=there.community, factor=50
        )
        third = f.ConsumerFactory(community=there.community)
        gift(here, first, second, first_day=NEXT)
        gift(there, first_there)
        with pytest.raises(Refused, match="On 2024-04-11 this plant would give to 3"):
            gift(there, third)
        gift(there, third, last_day=DAY)
        later = DAY + timedelta(days=9)
        gift(change_participation(there, later, member=f.MemberFactory()), third, first_day=later)

    def test_a_stricter_sheet_stops_new_gifts_but_not_shorter_ones(self):
        sheet, club = zero_sheet(), Club(last_day=None)
        consumers = [club.consumer, f.ConsumerFactory(**club.span)]
        gift(club.producer, *consumers)
        sheet.last_day = DAY
        sheet.save()
        zero_sheet(NEXT, most=1)
        gift(club.producer, *consumers, last_day=NEXT)
        with pytest.raises(Refused, match=r"On 2024-04-11 .* The limit is 1"):
            gift(club.producer, *consumers)
