"""Hands the outbox's mails to the mail server."""

import smtplib
from collections import Counter
from contextlib import suppress
from datetime import datetime, timedelta
from email.utils import formataddr
from pathlib import Path
from time import monotonic
from typing import Any
from uuid import uuid4

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db.models import F

from core import filestore
from core.errors import Refused
from members.models import Operator
from members.outbox import Mail

# The waits after the first, second, … failure. The failure after the last wait is final.
BACK_OFF = tuple(timedelta(minutes=minutes) for minutes in (1, 5, 30, 120, 360, 720, 1440, 1440))
# While one process sends a mail, no other takes it. After a crash it is due again.
_LEASE = timedelta(minutes=15)
_OF_THIS_MAIL_ONLY = (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError, ValueError, Refused)


def send_due(now: datetime, only: int | None = None) -> Counter[str]:
    """Try each mail that is due, and count the resulting statuses. Stops when the server is unusable."""
    due = Mail.objects.filter(status=Mail.Status.QUEUED, next_try_at__lte=now)
    if only is not None:
        due = due.filter(pk=only)
    outcomes: Counter[str] = Counter()
    # Untried mails go first, so that one which makes the server hang up cannot block the others.
    ids = list(due.order_by("attempts", "pk").values_list("pk", flat=True))
    if not ids:
        return outcomes
    operator, server, started = Operator.objects.first(), get_connection(), monotonic()
    try:
        for mail_id in ids:
            moment = now + timedelta(seconds=int(monotonic() - started))
            if not due.filter(pk=mail_id).update(next_try_at=moment + _LEASE, attempts=F("attempts") + 1):
                continue
            mail = Mail.objects.get(pk=mail_id)
            fault = _attempt(mail, operator, server)
            _record(mail, fault, moment)
            outcomes[mail.status] += 1
            if fault and not isinstance(fault, _OF_THIS_MAIL_ONLY):
                break
    finally:
        with suppress(OSError):
            server.close()
    return outcomes


def _attempt(mail: Mail, operator: Operator | None, server: BaseEmailBackend) -> Exception | None:
    try:
        message = EmailMessage(mail.subject, mail.body, _sender(operator), [mail.to], connection=server)
        for name, sha256 in mail.attachments:
            message.attach(name, filestore.read(sha256))
        server.open()
        message.send()
    except (OSError, ValueError, Refused) as fault:
        return fault
    return None


def _sender(operator: Operator | None) -> str:
    if settings.EMAIL_FROM or not (operator and operator.email):
        return settings.EMAIL_FROM or "teilstrom@localhost"
    return formataddr((" ".join(operator.name.split()), operator.email))


def _record(mail: Mail, fault: Exception | None, now: datetime) -> None:
    mail.next_try_at = None
    mail.last_error = f"{type(fault).__name__}: {fault}"[:1000] if fault else ""
    if fault is None:
        mail.status, mail.sent_at = Mail.Status.SENT, now
        if mail.is_secret:
            mail.body = ""
    elif mail.attempts > len(BACK_OFF):
        mail.status = Mail.Status.FAILED
    else:
        mail.next_try_at = now + BACK_OFF[mail.attempts - 1]
    mail.save(update_fields=["status", "sent_at", "body", "last_error", "next_try_at"])


class FileBackend(BaseEmailBackend):
    """Writes each mail as an .eml file, which mail programs open."""

    def send_messages(self, email_messages: Any) -> int:
        folder = Path(settings.EMAIL_FILE_PATH)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for message in email_messages:
            name = f"{datetime.now().astimezone():%Y%m%d-%H%M%S}-{uuid4().hex[:8]}.eml"
            (folder / name).write_bytes(message.message().as_bytes(linesep="\r\n"))
        return len(email_messages)
