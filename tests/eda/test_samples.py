"""Against ebUtilities' schemas and real messages, which are not ours to publish. Skipped without them."""

from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest
from lxml import etree

from core import filestore
from eda import exchange
from eda.composing import ask_again
from eda.models import Message, Process, Version
from eda.reading import parse, read
from membership import changes, leaving
from tests import factories as f
from tests.eda.grid import EC_ID, day, later
from tests.membership.factories import NOW, TODAY, paid_applicant, plant_data

SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "data" / "eda"
pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the samples are not here")


@cache
def schema(name):
    return etree.XMLSchema(etree.parse(SAMPLES / "xsd" / name, etree.XMLParser(no_network=True)))


@pytest.mark.parametrize("older", [False, True])
def test_all_that_we_and_the_simulator_write_is_valid(club, simulator, older):
    club.distribution = "static"
    club.save()
    if older:
        for new, old in {"01.30": "01.21", "01.10": "01.00", "01.20": "01.10"}.items():
            Version.objects.filter(schema_version=new).update(schema_version=old)
    first, second, third = f.ConsumerFactory.create_batch(3, community=club, static_share_percent=10)
    simulator.books.refusals[first.point.number] = [94]
    exchange.request_missing(club, {each.point_id: [day(-1)] for each in (first, second)}, NOW)
    exchange.request_lists(club, NOW)
    paid_applicant(plant_data())
    ask_again(paid_applicant(plant_data()).grid_requests.get(), NOW, "CODE1")
    for days in (0, 1):
        exchange.send_due(later(days))
        simulator.run(later(days))
        assert not exchange.fetch(later(days)).problems
        if not days:
            changes.request_factor_change(first, 60, today=TODAY)
            changes.request_share_change(second, Decimal("12.3456"), today=TODAY)
            leaving.give_notice(third, day(5), today=TODAY)
    sent = Message.objects.filter(state="sent").values_list("conversation__process", flat=True)
    assert set(sent) == set(Process) - {Process.MEMBER_REVOKES, Process.GRID_REVOKES}
    for message in Message.objects.all():
        root = etree.fromstring(filestore.read(message.sha256))
        tag = etree.QName(root)
        schema(f"{tag.localname}_{tag.namespace.rpartition('/')[2]}.xsd").assertValid(root)


@pytest.mark.parametrize("is_demo", [False, True])
def test_each_sample_is_understood_or_set_aside_with_a_reason(club, settings, is_demo):
    settings.IS_DEMO = is_demo
    for path in sorted(SAMPLES.rglob("*.xml")):
        content = path.read_bytes()
        assert read(path.name, parse(path.name, content)).header.code.partition("_")[0] in path.name
        exchange.receive(f"{path.parent.name}/{path.name}", content, later(300))
        message = Message.objects.last()
        assert message.state == "done" or (message.state == "set_aside" and message.reason), path.name
        assert "unerwartet" not in message.reason
    done = Message.objects.filter(state="done")
    assert set(done.filter(name__startswith="real/").values_list("code", flat=True)) == {
        "DATEN_CRMSG",
        "SENDEN_ECP",
    }
    assert done.filter(name__startswith="constructed/").exists() == is_demo


def test_a_real_list_is_read_with_its_terms():
    path = SAMPLES / "real" / "SENDEN_ECP_01p10_after.xml"
    content = read(path.name, parse(path.name, path.read_bytes()))
    assert (content.ec_id, len(content.slices)) == (EC_ID, 10)
    assert sum(each.direction == "generation" for each in content.slices) == 4
