from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.guard import decisions
from billing.guard.watching import guard
from billing.verification import verify
from core.errors import Refused
from members.models import Member
from members.references import payment_reference
from membership import grid
from meteringpoints.models import CommunityDay
from tariffs.models import Rate
from tests import factories as f
from tests.banking.money import top_up
from tests.billing.club import DAY, TODAY, Club
from tests.billing.payments.people import MONDAY, after, collected, configure, consumer, credit, mails

pytestmark = pytest.mark.usefixtures("operator")

# At 1.32 EUR a day, 5 days are 6.60 EUR, 20 days 26.40 EUR and 31 days 40.92 EUR.


def state(member, day=MONDAY):
    guard(day)
    episode = member.credit_episodes.last()
    return episode and episode.state


def suspended(member):
    guard(MONDAY)
    decisions.suspend(member.credit_episodes.get(), today=MONDAY)
    return grid.pending(member=member).get()


@pytest.mark.parametrize(
    ("eur", "expected"),
    [("26.40", None), ("26.39", "reminded"), ("6.60", "reminded"), ("6.59", "suspension_due")],
)
def test_thresholds(eur, expected):
    member = consumer(eur)
    assert state(member) == state(member, after(1)) == expected
    assert mails(member) == (["low_credit"] if expected else [])
    assert not grid.pending()


def test_thresholds_are_dated_and_reprice_nothing():
    member, days = consumer(30), list(CommunityDay.objects.values())
    Rate.objects.create(kind="reminder_days", first_day=DAY, value=10)
    Rate.objects.create(kind="reminder_days", first_day=after(1), value=25)
    assert (state(member), state(member, after(1))) == (None, "reminded")
    assert list(CommunityDay.objects.values()) == days


def test_the_reminder_has_a_payment_code_and_comes_once_per_episode():
    member = consumer(20)
    guard(MONDAY)
    mail = member.mails.get()
    for part in ("15 Tage", "28,00", "Dauerauftrag über 45,00", payment_reference(member.number)):
        assert part in mail.body
    assert mail.attachments[0][0].endswith(".png")
    for eur, expected in ((3, "reminded"), (10, "over"), (-10, "reminded")):
        top_up(member, eur)
        assert state(member) == expected
    assert mails(member) == ["low_credit"] * 2


def test_a_debit_under_way_counts():
    member = consumer(1, mandate=50)
    assert state(member) == "suspension_due"
    collected()
    with pytest.raises(Refused):
        decisions.suspend(member.credit_episodes.get(), today=MONDAY)
    assert state(member) == "over"


def test_readmission_goes_by_the_cost_at_the_suspension():
    member = consumer(1)
    plant = f.ProducerFactory(member=member)
    grid.confirm(suspended(member), after(1))
    assert state(member, after(90)) == "suspended"
    top_up(member, "39.91")
    assert state(member, after(90)) == "suspended"
    top_up(member, "0.01")
    assert state(member, after(90)) == "readmission_due"
    for _ in range(2):
        decisions.readmit(member.credit_episodes.get(), today=after(90))
    assert grid.pending().get().cause == "readmission"
    assert not member.grid_requests.filter(point=plant.point)
    assert (state(member, after(91)), mails(member)) == ("over", ["low_credit", "suspension", "readmission"])


def test_by_itself_it_waits_a_day_and_outlasts_a_suspension_that_is_sent():
    configure(suspends_automatically=True, readmits_automatically=True)
    member = consumer(1)
    assert [state(member, day) for day in (MONDAY, MONDAY, after(1))] == ["suspension_due"] * 2 + [
        "suspended"
    ]
    grid.mark_sent(request := grid.pending().get())
    top_up(member, 100)
    assert state(member, after(2)) == state(member, after(3)) == "readmitting"
    grid.confirm(request, after(3))
    assert (state(member, after(4)), grid.pending().get().kind) == ("over", "register")
    assert mails(member) == ["low_credit", "suspension", "readmission"]


def test_neither_a_spared_member_nor_a_refused_suspension_is_tried_again(teilstrom):
    configure(suspends_automatically=True)
    spared, refused = consumer(1), consumer(1)
    grid.refuse(suspended(refused), "unbekannt")
    assert teilstrom("guard", "--spare", spared.number).status == 0
    rows = teilstrom("guard", "--today", after(1), "--format", "json").rows
    assert [(row["state"], row["days"]) for row in rows] == [("spared", 0)] * 2
    assert (state(refused, after(2)), list(grid.pending())) == ("spared", [])


def test_a_debt_is_reminded_of_after_the_last_invoice_and_can_be_written_off():
    club = Club()
    member = club.consumer.member
    Member.objects.filter(pk=member.pk).update(left_on=DAY, email="m@example.org")
    club.share(100)
    club.settle()
    assert state(member) is None
    club.close()
    assert state(member, TODAY) == state(member, TODAY) == "debt"
    assert "13,20" in member.mails.get().body
    for _ in range(2):
        decisions.write_off(member.credit_episodes.get(), club.community, reason="Verzogen", today=TODAY)
    assert (credit(member), club.books("funds"), verify()) == (0, Decimal("-13.20"), [])


def test_takes_as_many_queries_for_more_members():
    counts = []
    for size in (1, 4):
        for member in Member.objects.all():
            top_up(member, 100)
        guard(MONDAY)
        for _ in range(size):
            consumer(1)
        with CaptureQueriesContext(connection) as queries:
            assert len(guard(MONDAY)) == size
        counts.append(len(queries))
    assert counts[0] == counts[1]
