"""Messages are stored many at a time, with the same result as one by one."""

import random
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from core.inputs import InputFile
from eda import exchange
from eda.models import Message
from eda.transports import folders
from meteringpoints import importing
from meteringpoints.models import CommunityDay, DaySeries, ReplacedDay
from tests.energy import NOW
from tests.factories import CommunityFactory, ConsumerFactory, point_number
from tests.records import DAY, record

PARTNERS = ("RC100001", "RC100002")


@pytest.fixture(autouse=True)
def clubs(db, english, settings, tmp_path):
    settings.TEILSTROM_HOME = tmp_path
    for serial, partner in enumerate(PARTNERS):
        club = CommunityFactory(partner_id=partner, allocation="operator")
        ConsumerFactory(community=club, point__number=point_number(serial))


def by_command(contents):
    return importing.import_energy([InputFile.of(f"{n}.xml", c) for n, c in enumerate(contents)], now=NOW)


def from_the_inbox(contents):
    for serial, content in enumerate(contents):
        (folders.inbox() / f"{serial:03d}.xml").write_bytes(content)
    return exchange.fetch(NOW)


def outcome(contents):
    with transaction.atomic():
        summary = by_command(contents)
        rows = [
            sorted(model.objects.values_list("point__number", "community", "day", "packed"))
            for model in (DaySeries, ReplacedDay)
        ]
        marked = set(CommunityDay.objects.values_list("community", "day"))
        transaction.set_rollback(True)
    return summary, rows, marked


def test_repeats_and_corrections_in_one_batch_count_as_if_they_came_in_turn(monkeypatch):
    draw = random.Random(1).randrange
    contents = [
        record(
            point_number(draw(3)),
            DAY + timedelta(draw(2)),
            ukwh=draw(3),
            receiver=PARTNERS[draw(2)],
            created_at=NOW - timedelta(hours=draw(9)),
            message_id=f"M{draw(60)}",
        )
        for _ in range(40)
    ]
    together = outcome(contents + contents[:2])
    monkeypatch.setattr(importing, "MESSAGES_AT_ONCE", 1)
    assert together == outcome(contents + contents[:2])
    summary = together[0]
    assert min(summary.repeated - 2, summary.changed, summary.unchanged, summary.ignored) > 0


@pytest.mark.parametrize("deliver", [by_command, from_the_inbox])
def test_a_refused_message_does_not_take_its_batch_with_it(deliver):
    deliver(
        [record(point_number(5)), record(point_number(0), direction="generation"), record(point_number(1))]
    )
    assert set(DaySeries.objects.values_list("point__number", flat=True)) == {
        point_number(1),
        point_number(5),
    }


@pytest.mark.parametrize("deliver", [by_command, from_the_inbox])
def test_the_number_of_queries_does_not_grow_with_the_messages(deliver):
    def queries(serials):
        with CaptureQueriesContext(connection) as captured:
            deliver([record(point_number(each), receiver=PARTNERS[each % 2]) for each in serials])
        return len(captured)

    assert queries(range(10, 12)) == queries(range(20, 50))
    assert DaySeries.objects.count() == 32


def test_the_inbox_records_what_became_of_each_message():
    from_the_inbox([record(), record(ukwh=1), record(point_number(7), receiver=PARTNERS[1])])
    assert list(Message.objects.values_list("state", "community__partner_id", "point_number", "code")) == [
        ("done", PARTNERS[0], point_number(1), "DATEN_CRMSG"),
        ("repeated", PARTNERS[0], point_number(1), "DATEN_CRMSG"),
        ("done", PARTNERS[1], point_number(7), "DATEN_CRMSG"),
    ]
