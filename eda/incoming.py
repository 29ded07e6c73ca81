"""Stores what arrives, and then acts on it: on daily values many at a time, on other messages one by one."""

import logging
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime

from django.db import InterfaceError, OperationalError, transaction
from django.db.models import QuerySet
from django.utils import translation
from django.utils.translation import gettext as _

from core import filestore
from core.errors import BadFile, Refused, printable
from core.inputs import InputFile, archive_members
from core.xmlfiles import Element
from eda import effects, matching, reconciliation
from eda.content import ENERGY_DATA, Content
from eda.models import Conversation, Message, Process
from eda.processes import is_simulation
from eda.reading import parse, read
from eda.workdays import day_of
from members.models import Community
from membership.setup import lock
from meteringpoints.addressing import Addressees
from meteringpoints.deliveries import BYTES_AT_ONCE, MESSAGES_AT_ONCE, Arrival, Stored, store_all
from meteringpoints.readers.consumption_record import read_consumption_record

State = Message.State
logger = logging.getLogger(__name__)
_REVOKING = ("AUFHEBUNG_CCMC", "AUFHEBUNG_CCMI")
_HEADER = ("code", "sender", "receiver", "message_id", "created_at")
_READ = (*_HEADER, "point_number", "codes", "community", "state", "reason")


@dataclass
class Received:
    """Counts of messages. `problems` are transports that failed, and messages that were set aside."""

    processed: int = 0
    repeated: int = 0
    set_aside: int = 0
    problems: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        text = _(
            "EDA messages: %(processed)d processed, %(repeated)d known already, %(set_aside)d set aside."
        )
        return text % vars(self)


def unpacked(file: InputFile) -> Iterator[tuple[str, bytes]]:
    """The file, or the files in a zip. A damaged zip counts as one file, so that it is set aside."""
    content = file.read()
    try:
        if members := archive_members(file, content):
            for member in members:
                yield from unpacked(member)
            return
    except BadFile:
        pass
    yield file.name, content


def store(files: Iterable[tuple[str, bytes]], now: datetime, received: Received) -> list[str]:
    """Once this has returned, the transport may forget the files. Returns their hashes."""
    names = []

    def contents() -> Iterator[bytes]:
        for name, content in files:
            names.append(name)
            yield content

    hashes = filestore.store_all(contents())
    messages = Message.objects.filter(is_incoming=True, sha256__in=hashes)
    known = set(messages.values_list("sha256", flat=True))
    new = {sha256: name for sha256, name in zip(hashes, names, strict=True) if sha256 not in known}
    Message.objects.bulk_create(
        [
            Message(
                is_incoming=True,
                state=State.STORED,
                name=printable(name[-200:]),
                sha256=sha256,
                stored_at=now,
            )
            for sha256, name in new.items()
        ],
        ignore_conflicts=True,
    )
    received.repeated += len(hashes) - len(new)
    return hashes


def require_within(name: str, content: bytes, within: Collection[int]) -> None:
    """Refuse a file unless all the communities that it could be for have one of these ids."""
    said = read(name, parse(name, content))
    try:
        found = matching.addressees(said, list(Community.objects.all()))
    except Refused:
        found = []
    if not found or any(each.pk not in within for each in found):
        raise BadFile(name, "", _("This message is not addressed to one of your communities."))


def act(messages: QuerySet[Message], now: datetime, received: Received) -> None:
    """On those of the messages that are unread or set aside."""
    run, ids = _Run(now), list(messages.values_list("pk", flat=True))
    with translation.override("de"):
        for start in range(0, len(ids), MESSAGES_AT_ONCE):
            batch = ids[start : start + MESSAGES_AT_ONCE]
            imported = run.import_together(batch)
            for pk in batch:
                if message := imported.get(pk) or run.act_on(pk):
                    _count(message, received)
        # A revocation can overtake the message that tells us of its consent.
        early = Message.objects.filter(state=State.SET_ASIDE, code__in=_REVOKING, community__in=run.touched)
        for pk in list(early.values_list("pk", flat=True)):
            run.act_on(pk)
        for community in run.touched:
            reconciliation.compare(community)


def _count(message: Message, received: Received) -> None:
    if message.state == State.SET_ASIDE:
        received.set_aside += 1
        received.problems.append(f"{message.name}: {message.reason}")
    elif message.state == State.REPEATED:
        received.repeated += 1
    else:
        received.processed += 1


def _unread(ids: Collection[int]) -> QuerySet[Message]:
    """Locks them, in the order of their ids."""
    unread = Message.objects.filter(pk__in=ids, state__in=[State.STORED, State.SET_ASIDE])
    return unread.select_for_update(no_key=True)


def _mark_imported(message: Message, stored: Stored) -> None:
    message.state = State.REPEATED if stored.repeated else State.DONE
    message.reason = "\n".join(stored.warnings)


class _Run:
    def __init__(self, now: datetime) -> None:
        self._now, self._communities = now, list(Community.objects.all())
        self.touched: set[Community] = set()  # those whose participations or lists may have changed

    def import_together(self, ids: list[int]) -> dict[int, Message]:
        """Imports those that are energy data for one community, and that we have not asked for.

        All else is left to `act_on`. So is everything after a fault, since that finds out whose it is.
        """
        try:
            with transaction.atomic():
                plain = self._plain_energy_data(_unread(ids))
                outcomes = store_all(list(plain.values()), now=self._now, keep_files=False)
                for message, stored in zip(plain, outcomes, strict=True):
                    _mark_imported(message, stored)
                # An insert that meets its own row is much faster than `bulk_update`.
                Message.objects.bulk_create(
                    plain, update_conflicts=True, unique_fields=["id"], update_fields=_READ
                )
        except (OperationalError, InterfaceError):
            raise
        except Exception:
            return {}
        return {message.pk: message for message in plain}

    def _plain_energy_data(self, messages: Iterable[Message]) -> dict[Message, Arrival]:
        arrivals, references, size = {}, {}, 0
        for message in messages:
            with suppress(Refused):
                content = filestore.read(message.sha256)
                if (size := size + len(content)) > BYTES_AT_ONCE:
                    break
                root, said, _communities = self._read(message, content)
                if said.header.code == ENERGY_DATA and message.community:
                    readings = read_consumption_record(message.name, root)
                    arrivals[message] = Arrival(message.name, content, readings, message.community)
                    references[message] = said.header.conversation_id
        asked = Conversation.objects.filter(process=Process.DATA, reference__in=references.values())
        answers = set(asked.values_list("reference", flat=True))
        return {message: each for message, each in arrivals.items() if references[message] not in answers}

    @transaction.atomic
    def act_on(self, pk: int) -> Message | None:
        """None if another process was quicker."""
        if not (message := _unread([pk]).first()):
            return None
        try:
            with transaction.atomic():
                self._process(message)
            return message
        except Refused as refusal:
            is_about_file = isinstance(refusal, BadFile)
            reason = str(refusal).removeprefix(message.name).lstrip(",: ") if is_about_file else str(refusal)
        except (OperationalError, InterfaceError):
            raise
        except Exception as fault:
            logger.exception("EDA message %d could not be processed", pk)
            reason = _("An unexpected error occurred (%(error)s).") % {"error": type(fault).__name__}
        message.state, message.reason, message.conversation = State.SET_ASIDE, reason, None
        message.save()
        return message

    def _read(self, message: Message, content: bytes) -> tuple[Element, Content, list[Community]]:
        """Fills in the message's fields. The communities are those that it could be for."""
        root = parse(message.name, content)
        said = read(message.name, root)
        for name in _HEADER:
            setattr(message, name, getattr(said.header, name))
        message.point_number, message.codes, message.reason = said.point, list(said.codes), ""
        communities = matching.addressees(said, self._communities)
        message.community = communities[0] if len(communities) == 1 else None
        if said.header.is_simulated and not is_simulation():
            raise Refused(_("It is a test message (its DocumentMode is not PROD) and changes nothing here."))
        return root, said, communities

    def _process(self, message: Message) -> None:
        content = filestore.read(message.sha256)
        root, said, communities = self._read(message, content)
        if said.header.code == ENERGY_DATA:
            self._import(message, said, root, content, communities)
            return
        lock()
        same = {name: getattr(message, name) for name in ("code", "sender", "receiver", "message_id")}
        if first := Message.objects.filter(state=State.DONE, **same).first():
            message.state, message.conversation = State.REPEATED, first.conversation
            message.community = first.community
            message.save()
            return
        self._attach(message, matching.conversation_for(said, communities, self._now))
        assert message.community
        self.touched.add(message.community)

    def _import(
        self, message: Message, said: Content, root: Element, content: bytes, communities: list[Community]
    ) -> None:
        readings = read_consumption_record(message.name, root)
        if not message.community:
            message.community = Addressees(within=[each.pk for each in communities]).of(
                message.name, readings
            )
        arrival = Arrival(message.name, content, readings, message.community)
        # The file is in the store already.
        _mark_imported(message, *store_all([arrival], now=self._now, keep_files=False))
        asked = Conversation.objects.filter(
            reference=said.header.conversation_id, process=Process.DATA, community=message.community
        )
        if conversation := asked.select_for_update(no_key=True).first():
            self._attach(message, conversation)
        else:
            message.save()

    def _attach(self, message: Message, conversation: Conversation) -> None:
        message.state, message.conversation = State.DONE, conversation
        message.community = conversation.community
        message.save()
        effects.update(conversation, day_of(self._now))
