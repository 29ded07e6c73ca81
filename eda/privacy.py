"""A member's part of the messages. Lists of points and energy data belong to the community's books."""

from collections.abc import Iterable, Iterator
from functools import partial

from django.db import transaction
from django.db.models import Q, QuerySet

from core import filestore
from eda.content import ENERGY_DATA
from eda.models import GridConsent, Message
from members.models import Member
from meteringpoints.models import MeteringPoint


def _messages(member: Member) -> QuerySet[Message]:
    return Message.objects.filter(conversation__member=member).exclude(code=ENERGY_DATA)


def files_of(member: Member) -> Iterator[tuple[str, bytes]]:
    """Without answers that list other points too."""
    alone = ~Q(point_number="") | ~Q(codes=[])
    for message in _messages(member).filter(alone):
        yield f"{message.pk}-{message.code}.xml", filestore.read(message.sha256)


def erase(member: Member, point_ids: Iterable[int]) -> None:
    """`point_ids` are those that nobody else has held or applied for."""
    numbers = MeteringPoint.objects.filter(pk__in=point_ids).values("number")
    unused = Message.objects.filter(conversation=None, point_number__in=numbers).exclude(code=ENERGY_DATA)
    for messages in (_messages(member), unused):
        files = set(messages.values_list("sha256", flat=True))
        messages.delete()
        for sha256 in files:
            transaction.on_commit(partial(filestore.erase, sha256))
    Message.objects.filter(conversation__member=member).update(conversation=None)
    member.conversations.all().delete()
    GridConsent.objects.filter(point_number__in=numbers).delete()
