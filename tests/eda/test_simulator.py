import numpy as np

from billing.models import DayCharge
from core.days import quarter_hours
from eda import exchange
from eda.models import Conversation, Difference, Message
from eda.simulator import Simulator, Trouble
from membership import changes, leaving
from meteringpoints.models import DaySeries
from tests import factories as f
from tests.eda.grid import day, later, spans
from tests.membership.factories import TODAY, paid_applicant, plant_data, statuses


def steady(point, feeds_in, day):
    """Plants give 0.3 kWh in each quarter hour, and consumers take 0.2."""
    return np.full(quarter_hours(day), 300_000 if feeds_in else 200_000)


def turn(days, simulator=None):
    assert not exchange.send_due(later(days)).problems
    (simulator or Simulator(steady)).run(later(days))
    assert not exchange.fetch(later(days)).problems


def test_takes_points_from_registration_through_data_and_changes_to_their_end(club, simulator):
    consumer, producer, refused = paid_applicant(), paid_applicant(plant_data()), paid_applicant()
    simulator.books.refusals[refused.enrolments.get().point.number] = [90]
    turn(0, simulator)
    assert list(map(statuses, (consumer, producer, refused))) == [["active"], ["active"], ["staff"]]
    span, plant = consumer.participations.get(), producer.participations.get().point
    changes.request_factor_change(span, 50, today=day(1))
    turn(1)
    leaving.give_notice(span.point.participations.on(day(2)).get(), day(3), today=day(2))
    turn(2)
    Simulator().revoke(club, plant.number, day(3), later(3))
    exchange.request_lists(club, later(5))
    turn(5)
    assert spans(span.point) == [(day(1), day(1), 100), (day(2), day(3), 50)]
    assert spans(plant) == [(day(1), day(3), 100)]
    bought = DaySeries.objects.filter(point=span.point).order_by("day").values_list("shared_ukwh", flat=True)
    assert list(bought) == [19_200_000, 9_600_000, 9_600_000]
    assert set(Conversation.objects.exclude(member=refused).values_list("state", flat=True)) == {"done"}
    assert not Difference.objects.exists()


def test_delivers_late_provisional_and_wrong_values_and_mends_them(club, simulator, teilstrom):
    late, provisional, wrong = (each.point for each in f.ConsumerFactory.create_batch(3, community=club))
    f.ProducerFactory(community=club)
    simulator = Simulator(steady)
    kinds = {late: "late", provisional: "provisional", wrong: "wrong"}
    simulator.books.troubles += [Trouble(point.number, day(-1), kind) for point, kind in kinds.items()]

    def measured():
        rows = dict(DaySeries.objects.filter(day=day(-1)).values_list("point", "measured_ukwh"))
        return [rows.get(point.pk) for point in kinds]

    turn(0, simulator)
    assert measured() == [None, 9_600_000, 9_600_000]
    for days in (1, 2):
        exchange.request_missing(club, {late.pk: [day(-1)]}, later(days))
        turn(days)
    assert list(Conversation.objects.values_list("state", "codes")) == [("refused", [94]), ("done", [])]
    assert measured() == [19_200_000] * 3
    assert teilstrom("settle").status == 0
    charge = DayCharge.objects.get(point=late, day=day(-1))
    assert (charge.state, charge.shared_ukwh) == (DayCharge.State.POSTED, 9_600_000)


def test_the_command_sends_simulates_and_fetches(club, simulator, teilstrom):
    member = paid_applicant()
    said = [teilstrom("eda", action).err for action in ("send", "simulate", "fetch", "fetch")]
    assert "1 sent" in said[0]
    assert ["3 processed" in said[2], "0 processed" in said[3]] == [True, True]
    assert member.participations.get().first_day > TODAY
    assert Message.objects.count() == 4
