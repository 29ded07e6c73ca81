"""Against an SMTP and an IMAP server on loopback, both with TLS."""

import asyncio
import imaplib
import ssl
import threading
from argparse import Namespace
from email import message_from_bytes
from email.message import EmailMessage
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
import trustme
from aiosmtpd.smtp import SMTP, AuthResult
from proxyprotocol.sock import SocketInfoLocal
from pymap.backend.dict import DictBackend
from pymap.imap import IMAPServer
from pysasl.hashing import Cleartext

from core import filestore
from eda import exchange, incoming
from eda.models import Connection, Message
from tests import factories as f
from tests.eda.grid import answer, day, later, registering
from tests.membership.factories import NOW, paid_applicant

HOST, USER, PASSWORD = "127.0.0.1", "rc900001", "sehr-geheim"


async def _start(context, mails):
    class Handler:
        async def handle_DATA(self, server, session, envelope):
            mails.append(envelope)
            return "250 OK"

    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=given.password == PASSWORD.encode(), handled=False)

    def smtp():
        return SMTP(Handler(), hostname="localhost", authenticator=check, auth_require_tls=False)

    unused = dict.fromkeys(["host", "port", "debug", "cert", "key", "tls", "proxy_protocol", "demo_data"])
    options = Namespace(demo_user=USER, demo_password=PASSWORD, **unused)
    backend, config = await DictBackend.init(
        options, hash_context=Cleartext(), ssl_context=context, reject_dnsbl=False
    )
    imap = IMAPServer(backend.login, config)
    return [
        await asyncio.get_running_loop().create_server(smtp, HOST, 0, ssl=context),
        await asyncio.start_server(lambda r, w: imap(r, w, SocketInfoLocal(w)), HOST, 0, ssl=context),
    ]


@pytest.fixture
def post(club, monkeypatch, tmp_path):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert(HOST).configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    monkeypatch.setenv("EDA_PASSWORD_TAL", PASSWORD)
    loop, mails = asyncio.new_event_loop(), []
    servers = loop.run_until_complete(_start(context, mails))
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    smtp_port, imap_port = (server.sockets[0].getsockname()[1] for server in servers)
    hosts = {"imap_host": HOST, "imap_port": imap_port, "smtp_host": HOST, "smtp_port": smtp_port}
    Connection.objects.create(
        community=club, transport="mailbox", address="RC900001@eda.example", user=USER, **hosts
    )

    def deliver(content=None):
        mail = EmailMessage()
        mail.set_content("Guten Tag")
        if content:
            mail.add_attachment(content, "application", "xml", filename="antwort.xml")
        with imaplib.IMAP4_SSL(HOST, imap_port, ssl_context=ssl.create_default_context()) as imap:
            imap.login(USER, PASSWORD)
            imap.append("INBOX", None, None, mail.as_bytes())

    yield SimpleNamespace(mails=mails, deliver=deliver)
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    for server in servers:
        server.close()
    loop.run_until_complete(asyncio.sleep(0.05))
    loop.close()


def test_a_request_goes_out_as_an_attachment_and_each_mail_is_fetched_once(post):
    asked = registering()
    [envelope] = post.mails
    mail = message_from_bytes(envelope.content)
    assert envelope.rcpt_tos == ["AT009999@eda.example"]
    assert mail["Subject"] == f"[EC_REQ_ONL_02.40 MessageId={asked.reference}]"
    [attachment] = mail.get_payload()
    assert attachment.get_payload(decode=True) == filestore.read(asked.eda_messages.get().sha256)
    post.deliver(answer(asked, "ANTWORT_ECON", 99))
    post.deliver()
    first, second = exchange.fetch(NOW), exchange.fetch(NOW)
    assert (first.processed, first.set_aside, second) == (1, 1, exchange.Received())


def test_a_mail_stays_unread_until_it_is_stored(post, monkeypatch):
    post.deliver(answer(registering(), "ANTWORT_ECON", 99))
    with monkeypatch.context() as patch:
        patch.setattr(incoming, "store", Mock(side_effect=OSError("The disk is full")))
        assert exchange.fetch(NOW).problems
    assert exchange.fetch(NOW).processed == 1


def test_the_daily_limit_holds_and_members_come_first(post, club):
    Connection.objects.update(daily_limit=2)
    missing = {each.point_id: [day(-1)] for each in f.ConsumerFactory.create_batch(2, community=club)}
    exchange.request_missing(club, missing, NOW)
    paid_applicant()
    assert [exchange.send_due(later(hours=n)).sent for n in (0, 1)] == [2, 0]
    assert b"[EC_REQ_ONL" in post.mails[0].content
    paid_applicant()
    assert exchange.send_due(later(1)).sent == 1


@pytest.mark.parametrize(
    ("variable", "value"),
    [("EDA_PASSWORD_TAL", "falsch-geheim"), ("EDA_PASSWORD_TAL", ""), ("SSL_CERT_FILE", "")],
)
def test_a_wrong_password_or_certificate_is_named_and_nothing_is_lost(post, monkeypatch, variable, value):
    request = paid_applicant().grid_requests.get()
    with monkeypatch.context() as patch:
        patch.setenv(variable, value)
        problems = exchange.send_due(NOW).problems + exchange.fetch(NOW).problems
    request.refresh_from_db()
    assert (len(problems), request.state, Message.objects.get().state) == (2, "open", "waiting")
    assert "geheim" not in str(problems)
    assert exchange.send_due(NOW).sent == len(post.mails) == 1
