"""Hands waiting messages to a community's transport."""

import io
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from zipfile import ZIP_DEFLATED, ZipFile

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils.translation import gettext as _

from core import filestore
from core.errors import Refused
from eda import enquiries
from eda.composing import ConsentUnknown, compose_due, is_wanted, require_sending
from eda.models import Connection, Conversation, Message
from eda.processes import WORKING_DAYS_TO_ANSWER
from eda.transports import folders, mailbox
from eda.workdays import add_working_days, day_of, midnight
from members.models import Community
from membership import grid
from membership.setup import lock

Deliver = Callable[[Message, bytes], None]


@dataclass
class Sent:
    """`waiting` messages are held for their hour, a mailbox's limit or a download."""

    sent: int = 0
    waiting: int = 0
    problems: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return _("EDA messages: %(sent)d sent, %(waiting)d waiting.") % vars(self)


def send(connection: Connection, now: datetime, result: Sent) -> None:
    community = connection.community
    result.problems += _compose(community, now)
    ready = _ready(community, now)
    if connection.transport == Connection.Transport.FOLDERS:
        _hand_over(
            ready,
            now,
            result,
            lambda message, content: folders.write(folders.outbox(), message.name, content),
        )
    elif connection.transport == Connection.Transport.MAILBOX:
        sent_today = Message.objects.filter(
            community__eda_connection__address=connection.address, sent_at__gte=midnight(day_of(now))
        )
        if allowed := list(ready[: max(connection.daily_limit - sent_today.count(), 0)]):
            with mailbox.sending(connection) as deliver:
                _hand_over(allowed, now, result, deliver)


@transaction.atomic
def take(community: Community, now: datetime) -> list[Message]:
    """All that can go out now, for someone who passes it on. It counts as sent from then on."""
    require_sending(community)
    _compose(community, now)
    taken: list[Message] = []
    _hand_over(_ready(community, now), now, Sent(), lambda message, _content: taken.append(message))
    return taken


@transaction.atomic
def download(community: Community, now: datetime) -> bytes:
    """What `take` gives, as a zip."""
    if not (messages := take(community, now)):
        raise Refused(_("No message is ready to be sent."))
    packed = io.BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
        for message in messages:
            archive.writestr(message.name, filestore.read(message.sha256))
    return packed.getvalue()


def _compose(community: Community, now: datetime) -> list[str]:
    refusals = compose_due(community, now)
    if any(isinstance(each, ConsentUnknown) for each in refusals):
        enquiries.request_list(community, now, not_since=day_of(now))
    return list(map(str, refusals))


def _ready(community: Community, now: datetime) -> QuerySet[Message]:
    """Members' requests come first, in case a mailbox's limit is reached."""
    ready = community.eda_messages.filter(
        state=Message.State.WAITING, not_before__lte=now, expires_at__gt=now
    )
    return ready.order_by(F("conversation__request").asc(nulls_last=True), "-conversation__process", "pk")


def _hand_over(
    messages: QuerySet[Message] | list[Message], now: datetime, result: Sent, deliver: Deliver
) -> None:
    """A crash right after `deliver` sends that message again, under the same ID."""
    due_on = add_working_days(day_of(now), WORKING_DAYS_TO_ANSWER)
    for message in messages:
        try:
            with transaction.atomic():
                lock()
                waiting = Conversation.objects.filter(is_wanted(), state=Conversation.State.WAITING)
                if not (conversation := waiting.filter(pk=message.conversation_id or 0).first()):
                    continue
                if conversation.request:
                    grid.mark_sent(conversation.request, day=conversation.first_day or conversation.last_day)
                    conversation.due_on = due_on
                conversation.state = Conversation.State.SENT
                conversation.save()
                message.state, message.sent_at = Message.State.SENT, now
                message.save()
                deliver(message, filestore.read(message.sha256))
            result.sent += 1
        except Refused as refusal:
            result.problems.append(f"{message}: {refusal}")
