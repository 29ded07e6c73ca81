"""Puts mails into the outbox. Each has a key made from its cause, so that asking twice sends once."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.template import Context, engines
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from core.background import after_commit
from core.errors import Refused
from members.mailsending import send_due as send_due
from members.models import Member, Operator
from members.outbox import Mail

Attachment = tuple[str, str]  # the file's name, and its SHA-256 in the file store


class Composer:
    """Makes unsaved mails from templates/mail/NAME.txt, with one query however many there are."""

    def __init__(self) -> None:
        self._common = {"operator": Operator.objects.first(), "site_url": settings.SITE_URL}

    def compose(
        self,
        key: str,
        to: str,
        template: str,
        context: Mapping[str, Any],
        member: Member | None = None,
        attachments: Sequence[Attachment] = (),
    ) -> Mail:
        values: dict[str, Any] = {
            **self._common,
            "member": member,
            "name": member.name if member else "",
            **context,
        }
        subject, _break, text = _render(template, values).partition("\n")
        body = _render("frame", {**values, "name": _one_line(values["name"]), "text": text.strip()})
        return _mail(key, to, subject, body, member, attachments)


def queue_mail(
    key: str,
    to: str,
    template: str,
    context: Mapping[str, Any],
    member: Member | None = None,
    attachments: Sequence[Attachment] = (),
    *,
    secret: bool = False,
) -> Mail:
    """The template's first line is the subject. Greeting (`name`, or the member's) and footer are added.

    Pass `secret` if the text holds a link that acts for its reader: it is blanked once it is sent.
    """
    mail = Composer().compose(key, to, template, context, member, attachments)
    mail.is_secret = secret
    queue_all([mail])
    stored = Mail.objects.get(key=mail.key)
    if stored.status == Mail.Status.QUEUED and not stored.attempts:
        _send_soon(stored)
    return stored


def queue_all(mails: Iterable[Mail]) -> None:
    """Store many at once. They leave with the next `send_due`."""
    Mail.objects.bulk_create(mails, batch_size=500, ignore_conflicts=True)


def queue_and_send(mails: Iterable[Mail]) -> None:
    """Store many at once, and send them after the commit."""
    if mails := list(mails):
        queue_all(mails)
        send_due_soon()


def skipped(mail: Mail, reason: str) -> Mail:
    """Turn an unsaved mail into the record that it was not sent, and why."""
    mail.status, mail.last_error, mail.next_try_at, mail.body = Mail.Status.SKIPPED, reason, None, ""
    return mail


def unless_by_post(mail: Mail) -> Mail:
    """For a legally binding mail: skip it if its member has revoked e-mail as the channel."""
    if not (mail.member and mail.member.by_post):
        return mail
    with translation.override("de"):
        return skipped(mail, _("The member gets this by post."))


def unsent(mails: QuerySet[Mail]) -> QuerySet[Mail]:
    return mails.filter(status__in=[Mail.Status.QUEUED, Mail.Status.FAILED])


def make_due(mails: QuerySet[Mail], now: datetime) -> int:
    return unsent(mails).update(status=Mail.Status.QUEUED, attempts=0, next_try_at=now)


def retry(mail: Mail, now: datetime | None = None) -> None:
    """Send a waiting or failed mail now, with a fresh count of attempts."""
    if not make_due(Mail.objects.filter(pk=mail.pk), now or timezone.now()):
        raise Refused(_("Only a mail that is waiting or has failed can be tried again."))
    _send_soon(mail)


def _mail(
    key: str, to: str, subject: str, body: str, member: Member | None, attachments: Sequence[Attachment]
) -> Mail:
    mail = Mail(
        key=key,
        member=member,
        to=_one_line(to),
        subject=_one_line(subject)[:250],
        body=body,
        attachments=[[_one_line(name), sha256] for name, sha256 in attachments],
        next_try_at=timezone.now(),
    )
    if mail.to:
        return mail
    with translation.override("de"):
        return skipped(mail, _("No e-mail address is known."))


def send_due_soon() -> None:
    _after_commit("members.tasks.send_due_mails")


def _send_soon(mail: Mail) -> None:
    _after_commit("members.tasks.send_one_mail", mail.pk)


def _after_commit(task: str, *arguments: object) -> None:
    # A page must not wait for a mail server that does not answer.
    after_commit(task, *arguments, slow=settings.EMAIL_BACKEND.endswith("smtp.EmailBackend"))


def _render(template: str, values: Mapping[str, Any]) -> str:
    source = engines["django"].engine.get_template(f"mail/{template}.txt")  # type: ignore[attr-defined]
    with translation.override("de"):
        return source.render(Context(dict(values), autoescape=False)).strip()


def _one_line(text: str) -> str:
    return " ".join(text.split())
