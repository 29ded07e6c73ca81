"""What the night, the commands, the admin and the API call. Each can be repeated at any time.

One community's failure stops no other; it is named in the result's `problems`.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime

from core.errors import Refused
from core.inputs import InputFile
from eda import enquiries, incoming, reconciliation, sending
from eda.enquiries import request_missing
from eda.incoming import Received
from eda.models import Connection, Message
from eda.sending import Sent
from eda.transports import folders, mailbox
from eda.workdays import day_of
from members.models import Community

__all__ = ["Received", "Sent", "fetch", "receive", "request_lists", "request_missing", "retry", "send_due"]


def fetch(now: datetime) -> Received:
    """Store what the inbox folder and all mailboxes hold, and act on every message that is unread."""
    received = Received()

    def keep(files: Iterator[InputFile]) -> None:
        incoming.store((each for file in files for each in incoming.unpacked(file)), now, received)

    with _noting("eda/inbox", received.problems):
        received.problems += folders.collect(folders.inbox(), keep)
    for connection in Connection.objects.filter(transport=Connection.Transport.MAILBOX):
        with _noting(connection.community.code, received.problems):
            mailbox.collect(connection, keep)
    incoming.act(Message.objects.filter(state=Message.State.STORED), now, received)
    return received


def receive(name: str, content: bytes, now: datetime, *, within: Collection[int] | None = None) -> Received:
    """Store and act on a message, or a zip of them.

    With `within`, all of it is refused unless it is addressed to the communities with these ids.
    """
    file, received = InputFile.of(name, content), Received()
    if within is not None:
        for each in incoming.unpacked(file):
            incoming.require_within(*each, within)
    hashes = incoming.store(incoming.unpacked(file), now, received)
    incoming.act(Message.objects.filter(sha256__in=hashes, state=Message.State.STORED), now, received)
    return received


def retry(message: Message, now: datetime) -> Received:
    """Act on a message that was set aside, once its cause is mended."""
    received = Received()
    incoming.act(Message.objects.filter(pk=message.pk), now, received)
    return received


def send_due(now: datetime) -> Sent:
    """Write the due requests as messages, and send all that may go now.

    Changes of factor or share leave only on working days from 09:00 to 17:00, so call it by day too.
    """
    result = Sent()
    for connection in _sending():
        with _noting(connection.community.code, result.problems):
            sending.send(connection, now, result)
    result.waiting = Message.objects.filter(state=Message.State.WAITING).count()
    return result


def request_lists(community: Community, now: datetime) -> int:
    """Ask for the list of points weekly, and once a confirmed request has taken effect. Returns how many.

    Like `request_missing` it only writes the messages; `send_due` sends them.
    """
    if not Connection.of(community).sends:
        return 0
    reconciliation.compare(community)
    not_since = enquiries.list_is_stale_before(community, day_of(now))
    return enquiries.request_list(community, now, not_since=not_since)


def _sending() -> list[Connection]:
    return [each for each in map(Connection.of, Community.objects.all()) if each.sends]


@contextmanager
def _noting(subject: str, problems: list[str]) -> Iterator[None]:
    try:
        yield
    except (Refused, OSError) as fault:
        problems.append(f"{subject}: {fault}")
