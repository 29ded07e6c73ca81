"""Asks for missing data and for the list of points."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime, timedelta
from functools import partial

from django.db import transaction
from django.db.models import Max, Min

from core.days import ONE_DAY, Period
from eda import writing
from eda.composing import begin, first_message, supersede
from eda.models import Connection, Conversation, Message, Process
from eda.processes import grid_operator_of
from eda.versions import version_on
from eda.workdays import day_of, midnight
from members.models import Community
from membership.setup import lock
from meteringpoints.models import Participation

State = Conversation.State
LIST_EVERY = timedelta(days=7)
LIST_REACHES_BACK = timedelta(days=90)


@transaction.atomic
def request_missing(community: Community, days_by_point: Mapping[int, Iterable[date]], now: datetime) -> int:
    """Ask once a day for each point, by its id, from its first to its last missing day. Returns how many.

    Pass all that the community lacks, even if that is nothing: requests for other points are put away.
    Where nothing is sent, each point gets a to-do instead, which stays as long as its days stay the same.
    """
    lock()
    today, sends = day_of(now), Connection.of(community).sends
    asked = community.conversations.filter(process=Process.DATA)
    asked_today = set(asked.filter(started_at__gte=midnight(today)).values_list("point", flat=True))
    running = {each.point_id: each for each in asked.filter(is_closed=False)}
    wanted = _within_participations(community, days_by_point, today)
    new, kept = [], set(asked_today & wanted.keys())
    for point_id, (span, days) in wanted.items():
        earlier = running.get(point_id)
        if point_id in asked_today or (earlier and not sends and earlier.period == days):
            kept.add(point_id)
            continue
        about = {"point": span.point, "member_id": span.member_id}
        operator = grid_operator_of(community, span.point.number)
        conversation = begin(
            community, Process.DATA, operator, now, first_day=days.start, last_day=days.last_day, **about
        )
        if not sends:
            conversation.state, conversation.due_on = State.TO_DO, None
        elif earlier and earlier.state in Conversation.UNDER_WAY:
            conversation.due_on = earlier.due_on or conversation.due_on
        new.append(conversation)
    supersede(
        Conversation.objects.filter(pk__in=[each.pk for key, each in running.items() if key not in kept])
    )
    Conversation.objects.bulk_create(new)
    if sends and new:
        _write(new, Process.DATA, now)
    return len(new)


def _within_participations(
    community: Community, days_by_point: Mapping[int, Iterable[date]], today: date
) -> dict[int, tuple[Participation, Period]]:
    """A request must lie within one unbroken participation. Of several, the latest is asked for."""
    runs: dict[int, list[tuple[Participation, Period]]] = defaultdict(list)
    spans = community.participations.filter(point__in=list(days_by_point)).select_related("point")
    for span in spans.order_by("first_day"):
        own, start = runs[span.point_id], span.first_day
        if own and own[-1][1].end == start and own[-1][0].member_id == span.member_id:
            start = own.pop()[1].start
        own.append((span, Period(start, span.period.end)))
    wanted = {}
    for point_id, own in runs.items():
        past = [day for day in days_by_point[point_id] if day < today]
        for span, period in own:
            if days := [day for day in past if day in period]:
                wanted[point_id] = span, Period.inclusive(min(days), max(days))
    return wanted


@transaction.atomic
def request_list(community: Community, now: datetime, *, not_since: date | None = None) -> int:
    """Ask each of the community's grid operators, apart from those asked on or after that day."""
    lock()
    today = day_of(now)
    spans = community.participations.overlapping(Period(today - LIST_REACHES_BACK, today + ONE_DAY))
    numbers = spans.values_list("point__number", flat=True)
    operators = {grid_operator_of(community, number) for number in numbers}
    lists = community.conversations.filter(process=Process.LIST)
    if not_since:
        recent = lists.filter(started_at__gte=midnight(not_since)).exclude(state=State.WITHDRAWN)
        operators -= set(recent.values_list("grid_operator", flat=True))
    if not operators:
        return 0
    first_day = max(today - LIST_REACHES_BACK, spans.aggregate(first=Min("first_day"))["first"])
    supersede(lists.filter(grid_operator__in=operators))
    new = [
        begin(community, Process.LIST, operator, now, first_day=first_day, last_day=today)
        for operator in sorted(operators)
    ]
    Conversation.objects.bulk_create(new)
    _write(new, Process.LIST, now)
    return len(new)


def list_is_stale_before(community: Community, today: date) -> date:
    """A list asked for before this day is too old, or does not show the latest confirmed request yet."""
    confirmed = community.grid_requests.filter(confirmed_day__lt=today).aggregate(last=Max("confirmed_day"))
    return max(today - LIST_EVERY, confirmed["last"] or date.min) + ONE_DAY


def _write(conversations: list[Conversation], process: str, now: datetime) -> None:
    version = version_on(process, day_of(now))

    def message(each: Conversation) -> Message:
        subject = each.point.number if each.point else each.community.ec_id
        return first_message(
            each, version, partial(writing.enquiry, subject=subject, window=each.period), now
        )

    Message.objects.bulk_create(map(message, conversations))
