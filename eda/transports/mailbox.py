"""A mailbox by IMAP and SMTP, both over TLS with a checked certificate."""

import imaplib
import os
import smtplib
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from email import message_from_bytes, policy
from email.message import EmailMessage
from email.utils import formatdate, make_msgid

from django.utils.translation import gettext as _

from core.errors import Refused
from core.inputs import InputFile
from eda.models import Connection, Message

_TIMEOUT_SECONDS = 30


def has_password(connection: Connection) -> bool:
    return bool(os.environ.get(connection.password_variable))


@contextmanager
def _password(connection: Connection, host: str) -> Iterator[str]:
    """Gives the block the password, and turns its failures into refusals that do not hold it."""
    if not connection.names_mailbox:
        raise Refused(_("A mailbox needs its address, user name, IMAP server and SMTP server."))
    if not has_password(connection):
        cause = _("The mailbox's password is missing. Set the environment variable %(name)s.")
        raise Refused(cause % {"name": connection.password_variable})
    password = os.environ[connection.password_variable]
    try:
        yield password
    except (OSError, imaplib.IMAP4.error, UnicodeError) as fault:
        said = type(fault).__name__ if isinstance(fault, UnicodeError) else str(fault).replace(password, "…")
        cause = _("The mailbox at %(host)s cannot be used: %(cause)s")
        raise Refused(cause % {"host": host, "cause": said[:300]}) from None


def collect(connection: Connection, keep: Callable[[Iterator[InputFile]], object]) -> None:
    """Pass the files of each unread mail to `keep`, and only then mark it as read."""
    host, port = connection.imap_host, connection.imap_port
    with (
        _password(connection, host) as password,
        imaplib.IMAP4_SSL(
            host, port, ssl_context=ssl.create_default_context(), timeout=_TIMEOUT_SECONDS
        ) as imap,
    ):
        imap.login(connection.user, password)
        _answer(imap.select("INBOX"))
        for uid in (_answer(imap.uid("SEARCH", "UNSEEN"))[0] or b"").decode().split():
            for part in _answer(imap.uid("FETCH", uid, "(BODY.PEEK[])")):
                if isinstance(part, tuple):
                    keep(iter(_files(f"mail-{uid}", part[1])))
                    _answer(imap.uid("STORE", uid, "+FLAGS", r"(\Seen)"))


def _answer(response: tuple[str, list]) -> list:
    status, data = response
    if status != "OK":
        raise imaplib.IMAP4.error(str(data))
    return data


def _files(name: str, raw: bytes) -> list[InputFile]:
    """The attachments and any XML in the body. A mail with neither is kept whole, to be set aside."""
    files = []
    for part in message_from_bytes(raw, policy=policy.compat32).walk():
        content = part.get_payload(decode=True)
        if not isinstance(content, bytes) or part.get_content_maintype() == "image":
            continue
        if part.get_filename() or content.lstrip().startswith((b"<?xml", b"<EDASendError")):
            files.append(InputFile.of(part.get_filename() or f"{name}.xml", content))
    return files or [InputFile.of(f"{name}.eml", raw)]


@contextmanager
def sending(connection: Connection) -> Iterator[Callable[[Message, bytes], None]]:
    host, port, domain = connection.smtp_host, connection.smtp_port, connection.address.partition("@")[2]
    with (
        _password(connection, host) as password,
        smtplib.SMTP_SSL(
            host, port, domain, context=ssl.create_default_context(), timeout=_TIMEOUT_SECONDS
        ) as smtp,
    ):
        smtp.login(connection.user, password)

        def deliver(message: Message, content: bytes) -> None:
            # Folding would break the subject, which EDA reads.
            mail = EmailMessage(policy.SMTP.clone(max_line_length=None))
            mail["From"], mail["To"] = connection.address, f"{message.receiver}@{domain}"
            mail["Subject"] = f"[{message.schema_set} MessageId={message.message_id}]"
            mail["Date"], mail["Message-ID"] = formatdate(), make_msgid(domain=domain)
            attachment = EmailMessage()
            attachment.set_content(content, "application", "xml", filename=message.name)
            mail.make_mixed()
            mail["MIME-Version"] = "1.0"
            mail.attach(attachment)
            try:
                smtp.send_message(mail)
            except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError) as fault:
                raise Refused(_("The mail server does not take it: %(cause)s") % {"cause": fault}) from None

        yield deliver
