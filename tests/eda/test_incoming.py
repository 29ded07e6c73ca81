import io
import json
import os
from zipfile import ZipFile

import pytest

from billing.privacy.download import write_download
from billing.privacy.erasure import erase_or_note
from billing.verification import verify
from core import filestore
from core.errors import Refused
from eda import effects, exchange
from eda.models import Conversation, Message
from eda.simulator import Simulator
from eda.transports import folders
from membership import grid
from membership.models import GridRequest
from meteringpoints.models import DaySeries
from tests import factories as f
from tests.eda.grid import (
    PARTNER,
    answer,
    day,
    later,
    listing,
    receive,
    registering,
    revocation,
    sent,
    spans,
    terms,
)
from tests.membership.factories import NOW, TODAY


def drop(name, content):
    (folders.inbox() / name).write_bytes(content)
    return folders.inbox() / name


def zipped(*contents):
    packed = io.BytesIO()
    with ZipFile(packed, "w") as archive:
        for serial, content in enumerate(contents):
            archive.writestr(f"{serial}.xml", content)
    return packed.getvalue()


def test_what_cannot_be_used_is_kept_with_its_reason_and_stops_nothing(club):
    asked = registering()
    good = listing(asked, "ABSCHLUSS_ECON", terms(asked.point))
    bad = {
        "kein XML": b"hello",
        "keine EDA-Nachricht": b"<html/>",
        "RC900002": good.replace(b">RC900001<", b">RC900002<"),
        "die nicht unsere ist": good.replace(b"RC900001000000000001<", b"RC900001000000000002<"),
        "Testnachricht": good.replace(b"PROD", b"SIMU"),
        "2026-13-11": good.replace(b"2026-03-11", b"2026-13-11"),
        "nicht von hier": answer(asked, "ANTWORT_ECON", 99).replace(asked.reference.encode(), b"X1"),
    }
    drop("all.zip", zipped(*bad.values(), good))
    received = exchange.fetch(NOW)
    assert (received.processed, received.set_aside, list(folders.inbox().iterdir())) == (1, len(bad), [])
    for reason, content in bad.items():
        message = Message.objects.get(state="set_aside", reason__contains=reason)
        assert filestore.read(message.sha256) == content
    assert spans(asked.point)


def test_a_message_can_be_retried_once_its_cause_is_mended(club):
    span = f.ConsumerFactory(community=club)
    type(club).objects.update(partner_id="")
    assert receive(revocation(span.point, TODAY)).set_aside == 1
    type(club).objects.update(partner_id=PARTNER)
    assert exchange.retry(Message.objects.get(), NOW).processed == 1
    assert spans(span.point)[0][1] == TODAY


def test_a_crash_sets_the_message_aside_and_leaves_nothing_half_done(club, monkeypatch):
    monkeypatch.setattr(effects, "update", lambda *arguments: 1 / 0)
    assert "ZeroDivisionError" in receive(listing(None, "SENDEN_ECP")).problems[0]
    assert not Conversation.objects.exists()


def test_half_written_files_are_left_alone_until_they_are_old(club):
    content = listing(None, "SENDEN_ECP")
    files = [drop("a.xml", content[:300]), drop("b.zip", zipped(content)[:-30]), drop("c.xml", b"")]
    draft = drop("d.xml.part", content)
    exchange.fetch(NOW)
    assert not Message.objects.exists()
    for path in [*files, draft]:
        os.utime(path, (0, 0))
    assert (exchange.fetch(NOW).set_aside, list(folders.inbox().iterdir())) == (3, [draft])


def test_a_real_installation_takes_nothing_of_the_simulator(club, simulator, settings, teilstrom):
    f.ConsumerFactory(community=club)
    simulator.run(NOW)
    settings.IS_DEMO = False
    assert (exchange.fetch(NOW).set_aside, DaySeries.objects.count()) == (1, 0)
    assert teilstrom("eda", "simulate").status == 1
    settings.IS_DEMO = settings.IS_PRODUCTION = True
    with pytest.raises(Refused):
        Simulator()


def test_staff_of_one_community_cannot_bring_in_messages_for_another(club):
    with pytest.raises(Refused, match="not addressed to one of your"):
        exchange.receive("a.xml", listing(None, "SENDEN_ECP"), NOW, within=[f.CommunityFactory().pk])
    assert not Message.objects.exists()


def test_a_message_that_eda_sends_back_is_shown_with_its_reason(club):
    asked = registering()
    receive(
        f"<EDASendError><MailSubject>[EC_REQ_ONL MessageId={asked.reference.lower()}]</MailSubject>"
        "<ReasonText>Unbekannt</ReasonText><ReceivedAt>2026-03-10T13:00:00+01:00</ReceivedAt></EDASendError>".encode()
    )
    asked.refresh_from_db()
    assert (asked.state, asked.problem, asked.request.state) == ("failed", "Unbekannt", "sent")


def test_verify_notices_an_altered_message(club):
    receive(listing(None, "SENDEN_ECP"))
    assert verify() == []
    filestore.path_of(Message.objects.get().sha256).write_bytes(b"other")
    assert "altered" in verify()[0]


def test_members_download_their_messages_and_erasure_removes_them(club, django_capture_on_commit_callbacks):
    span = f.ConsumerFactory(community=club)
    receive(listing(None, "SENDEN_ECP", terms(span.point, f.LONG_AGO)))
    grid.open_request(span, GridRequest.Kind.DEREGISTER, cause="notice", wanted_day=day(1), not_before=TODAY)
    receive(answer(sent(), "ANTWORT_CCMS", 176))
    write_download(span.member, file := io.BytesIO(), today=TODAY)
    archive = ZipFile(file)
    assert len([name for name in archive.namelist() if name.startswith("netzbetreiber/")]) == 2
    assert [each["codes"] for each in json.loads(archive.read("daten.json"))["eda_conversations"]] == [[176]]
    sha256 = Message.objects.last().sha256
    with django_capture_on_commit_callbacks(execute=True):
        assert erase_or_note(span.member, now=later(60)) == []
    assert (Message.objects.get().code, filestore.path_of(sha256).exists(), verify()) == (
        "SENDEN_ECP",
        False,
        [],
    )
