import email
import email.policy
import socket
from datetime import timedelta

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone

from config import environment
from core import background, filestore
from core.errors import Refused
from members.mail import Mail, queue_mail, retry, send_due
from members.mailsending import BACK_OFF
from tests.factories import MemberFactory

pytestmark = pytest.mark.django_db


@pytest.fixture
def port(settings):
    """A free port, named as the mail server. Nothing listens on it yet."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        number = probe.getsockname()[1]
    for name, value in environment.mail_server(f"smtp://127.0.0.1:{number}").items():
        setattr(settings, name, value)
    return number


def queue_notice(key, to, **options):
    return queue_mail(key, to, "login/notice", {"notice": "geheim"}, **options)


class Inbox:
    def __init__(self):
        self.recipients = []

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("unknown"):
            return "550 no such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.recipients += envelope.rcpt_tos
        return "250 OK"


def test_a_mail_leaves_after_the_commit_and_only_once(mailoutbox, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        queue_notice("k", "a@example.org")
        queue_notice("k", "a@example.org")
        assert mailoutbox == []
    send_due(timezone.now() + timedelta(days=1))
    assert [mail.to for mail in mailoutbox] == [["a@example.org"]]


def test_a_template_stays_plain_text_and_a_name_adds_no_header(settings, tmp_path, english):
    (tmp_path / "mail").mkdir()
    (tmp_path / "mail/sample.txt").write_text("Für {{ name }}\n\n{{ remark }}")
    engine = settings.TEMPLATES[0]
    settings.TEMPLATES = [{**engine, "DIRS": [tmp_path, *engine["DIRS"]]}]
    settings.EMAIL_BACKEND, settings.EMAIL_FILE_PATH = "members.mailsending.FileBackend", tmp_path / "out"
    member = MemberFactory(name="O'Neil <b>\r\nBcc: x@example.org")

    attachment = ("a.pdf", filestore.store(b"%PDF"))
    queue_mail("k", "a@example.org", "sample", {"remark": "A & B"}, member, [attachment])
    send_due(timezone.now())

    (file,) = (tmp_path / "out").glob("*.eml")
    message = email.message_from_bytes(file.read_bytes(), policy=email.policy.default)
    assert (message["Subject"], message["Bcc"]) == ("Für O'Neil <b>", None)
    text = message.get_body().get_content()
    assert text.startswith("Hallo O'Neil <b> Bcc: x@example.org,")
    assert "A & B" in text
    assert [part.get_content() for part in message.iter_attachments()] == [b"%PDF"]


def test_a_secret_is_blanked_once_sent(mailoutbox):
    queue_notice("k", "a@example.org", secret=True)
    send_due(timezone.now())
    assert "geheim" in mailoutbox[0].body
    assert Mail.objects.get().body == ""


def test_a_dead_server_is_tried_a_bounded_number_of_times_and_staff_can_retry(port):
    mail = queue_notice("k", "a@example.org")
    now = timezone.now()
    for wait in BACK_OFF:
        assert send_due(now) == {"queued": 1}
        assert not send_due(now + wait - timedelta(seconds=1))
        now += wait + timedelta(seconds=5)
    assert send_due(now) == {"failed": 1}
    assert "ConnectionRefusedError" in Mail.objects.get().last_error

    inbox = Inbox()
    server = Controller(inbox, hostname="127.0.0.1", port=port)
    server.start()
    try:
        retry(mail)
        queue_notice("l", "unknown@example.org")
        queue_notice("m", "b@example.org")
        assert send_due(timezone.now()) == {"sent": 2, "queued": 1}
    finally:
        server.stop()
    assert inbox.recipients == ["a@example.org", "b@example.org"]
    with pytest.raises(Refused):
        retry(mail)


def test_a_sweep_stops_at_a_dead_server(port):
    for key in "abc":
        queue_notice(key, "a@example.org")
    send_due(timezone.now())
    assert sorted(Mail.objects.values_list("attempts", flat=True)) == [0, 0, 1]


def test_a_broker_that_is_down_leaves_the_mail_to_the_sweep(
    settings, monkeypatch, mailoutbox, django_capture_on_commit_callbacks
):
    from config.celery import app

    def down(*arguments, **options):
        raise ConnectionError

    monkeypatch.setattr(app, "send_task", down)
    settings.REDIS_URL = "redis://unused"
    with django_capture_on_commit_callbacks(execute=True):
        queue_notice("k", "a@example.org")
    assert mailoutbox == []
    assert send_due(timezone.now()) == {"sent": 1}


@pytest.mark.parametrize("url", ["mail.example.org", "http://example.org", "smtp://", "smtp://host:port"])
def test_a_bad_email_url_is_named(url):
    with pytest.raises(environment.BadSetting, match="EMAIL_URL"):
        environment.mail_server(url)


def test_a_server_that_never_answers_does_not_hold_up_the_caller(committing_db, port):
    with socket.create_server(("127.0.0.1", port)) as silent:
        silent.settimeout(10)
        queue_notice("k", "a@example.org")
        # The caller is back while the sender still waits for a greeting.
        connection, _address = silent.accept()
        assert Mail.objects.get().last_error == ""
        connection.close()
    background._aside.submit(int).result()
    assert "Disconnected" in Mail.objects.get().last_error
