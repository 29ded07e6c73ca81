"""What waits for staff, for the dashboard and the digest."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import ngettext

from eda.models import Connection, Conversation, Difference, Message
from membership.models import GridRequest

State = Conversation.State


def conditions(today: date) -> dict[str, Q]:
    """Of conversations, by the name of the admin's filter."""
    watched = Q(is_closed=False)
    unanswered = Q(request=None) | Q(request__state__in=GridRequest.PENDING)
    return {
        "failed": watched & (Q(state__in=[State.REFUSED, State.FAILED]) | ~Q(problem="")),
        "overdue": watched & unanswered & Q(state__in=Conversation.UNDER_WAY, due_on__lt=today),
        "to_do": watched & Q(state=State.TO_DO),
    }


@dataclass(frozen=True)
class Matter:
    text: str
    model: type[Conversation | Message | Difference]
    query: str  # for that model's list in the admin


def matters(today: date, community_ids: Collection[int] | None = None) -> Iterator[Matter]:
    """Of these communities, or of all and of the messages that belong to none."""

    def count(rows: QuerySet[Any]) -> int:
        return (rows if community_ids is None else rows.filter(community__in=community_ids)).count()

    found = {name: count(Conversation.objects.filter(each)) for name, each in conditions(today).items()}
    if n := found["failed"]:
        text = ngettext("%(count)d EDA request has failed.", "%(count)d EDA requests have failed.", n)
        yield Matter(text % {"count": n}, Conversation, "waits=failed")
    if n := found["overdue"]:
        text = ngettext(
            "%(count)d EDA request has no answer in time.",
            "%(count)d EDA requests have no answer in time.",
            n,
        )
        yield Matter(text % {"count": n}, Conversation, "waits=overdue")
    if n := found["to_do"]:
        text = ngettext(
            "Ask for the missing data of %(count)d point in the EDA portal.",
            "Ask for the missing data of %(count)d points in the EDA portal.",
            n,
        )
        yield Matter(text % {"count": n}, Conversation, "waits=to_do")
    if n := count(Message.objects.filter(state=Message.State.SET_ASIDE)):
        text = ngettext("%(count)d EDA message is set aside.", "%(count)d EDA messages are set aside.", n)
        yield Matter(text % {"count": n}, Message, "state__exact=set_aside")
    by_hand = {"community__eda_connection__transport": Connection.Transport.MANUAL}
    if n := count(Message.objects.filter(state=Message.State.WAITING, **by_hand)):
        text = ngettext(
            "%(count)d EDA message waits to be downloaded.",
            "%(count)d EDA messages wait to be downloaded.",
            n,
        )
        yield Matter(text % {"count": n}, Message, "state__exact=waiting")
    if n := count(Difference.objects.all()):
        text = ngettext(
            "The grid operator's list differs from ours in %(count)d place.",
            "The grid operator's list differs from ours in %(count)d places.",
            n,
        )
        yield Matter(text % {"count": n}, Difference, "")
