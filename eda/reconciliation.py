"""Compares the grid operators' latest lists with our participations, and adopts what they say."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise

from django.db import transaction
from django.utils.translation import gettext as _

from core.days import ONE_DAY, Period
from core.errors import Refused
from core.units import plain
from eda.content import Slice
from eda.effects import outcome_in
from eda.models import Conversation, Difference, Process
from eda.processes import grid_operator_of
from members.models import Community
from membership import grid, spans
from membership.enrolments import advance_point
from membership.models import GridRequest
from membership.setup import lock
from meteringpoints.models import Participation

Kind = Difference.Kind
_FACTS = ("point_number", "kind", "first_day", "last_day", "ours", "theirs")


def _facts(difference: Difference) -> tuple[object, ...]:
    return tuple(getattr(difference, name) for name in _FACTS)


@transaction.atomic
def compare(community: Community) -> None:
    """Bring the community's differences up to date. One that still holds keeps its row."""
    lock()
    lists = community.conversations.filter(process=Process.LIST, state=Conversation.State.DONE)
    latest = {each.grid_operator: each for each in lists.order_by("answered_at", "reference")}
    if not latest:
        return
    ours: dict[str, dict[str, list[Slice]]] = defaultdict(lambda: defaultdict(list))
    for span in community.participations.select_related("point"):
        ours[grid_operator_of(community, span.point.number)][span.point.number].append(slice_of(span))
    found = {
        _facts(difference): difference
        for operator, conversation in latest.items()
        for difference in _differences(conversation, ours[operator])
    }
    stale = [row.pk for row in community.list_differences.all() if not found.pop(_facts(row), None)]
    Difference.objects.filter(pk__in=stale).delete()
    Difference.objects.bulk_create(found.values())


def slice_of(span: Participation) -> Slice:
    return Slice(
        point=span.point.number,
        period=span.period,
        activated_on=span.first_day,
        direction=span.point.direction,
        factor=span.factor,
        share=span.static_share_percent,
    )


def _differences(conversation: Conversation, ours: dict[str, list[Slice]]) -> Iterator[Difference]:
    """A list speaks only for the days that it was asked for."""
    community, window = conversation.community, conversation.period
    is_static = community.distribution == Community.Distribution.STATIC
    theirs = defaultdict(list)
    for each in outcome_in(conversation).decisive.slices:
        theirs[each.point].append(each)
    for point in sorted(ours.keys() | theirs.keys()):
        sides = ours.get(point, []), theirs[point]
        edges = {day for side in sides for each in side for day in (each.period.start, each.period.end)}
        days = sorted({window.start, window.end, *(day for day in edges if day in window)})
        runs: list[tuple[tuple[str, str, str] | None, date, date]] = []
        for start, end in pairwise(days):
            our, their = (next((each for each in side if start in each.period), None) for side in sides)
            found = _disagreement(our, their, is_static)
            runs.append((found, runs.pop()[1] if runs and runs[-1][0] == found else start, end))
        for found, start, end in runs:
            if found:
                yield Difference(
                    community=community,
                    point_number=point,
                    first_day=start,
                    last_day=None if end == window.end else end - ONE_DAY,
                    **dict(zip(("kind", "ours", "theirs"), found, strict=True)),
                )


def _disagreement(our: Slice | None, their: Slice | None, is_static: bool) -> tuple[str, str, str] | None:
    if not our:
        return (Kind.ONLY_THEIRS, "", str(their.factor or "")) if their else None
    if not their:
        return Kind.ONLY_OURS, str(our.factor), ""
    if their.direction not in ("", our.direction):
        return Kind.DIRECTION, "", ""
    if their.factor and their.factor != our.factor:
        return Kind.FACTOR, str(our.factor), str(their.factor)
    if is_static and our.direction == "consumption" and their.share not in (None, our.share or 0):
        return Kind.SHARE, str(plain(our.share or Decimal())), str(plain(their.share or Decimal()))
    return None


@transaction.atomic
def adopt(difference: Difference, *, today: date) -> None:
    """Change our participation to what the grid operator lists."""
    community = difference.community
    compare(community)
    if not Difference.objects.filter(pk=difference.pk).exists():
        raise Refused(_("This difference no longer exists."))
    same = {"community": community, "point__number": difference.point_number}
    days = Period.inclusive(difference.first_day, difference.last_day)
    own = Participation.objects.filter(**same)
    span, following = own.on(days.start).first(), difference.last_day and own.on(days.end).first()
    registration = grid.pending(kind=GridRequest.Kind.REGISTER, **same).first()
    if span and difference.kind in (Kind.FACTOR, Kind.SHARE):
        _adopt_terms(difference, span, days)
    elif span and difference.kind == Kind.ONLY_OURS and not following:
        _adopt_end(span, days.start - ONE_DAY)
    elif difference.kind == Kind.ONLY_OURS and span and span == following and span.first_day == days.start:
        span.first_day = days.end
        span.save()
    elif difference.kind == Kind.ONLY_THEIRS and following:
        following.first_day = days.start
        following.save()
    elif difference.kind == Kind.ONLY_THEIRS and registration:
        grid.confirm(registration, days.start)
    else:
        raise Refused(_("This cannot be adopted as it is. Enter or correct the point on the member's page."))
    if changed := span or following or registration:
        advance_point(changed.point, today)
    compare(community)


def _adopt_end(span: Participation, last_day: date) -> None:
    asked = grid.pending(kind=GridRequest.Kind.DEREGISTER, point=span.point, community=span.community)
    if request := asked.filter(state=GridRequest.State.SENT).first():
        grid.confirm(request, last_day)
    else:
        grid.revoked(span.point, span.community, last_day)


def _adopt_terms(difference: Difference, span: Participation, days: Period) -> None:
    value: int | Decimal
    if difference.kind == Kind.FACTOR:
        kind, term, value = GridRequest.Kind.CHANGE_FACTOR, "factor", int(difference.theirs)
    else:
        kind, term, value = GridRequest.Kind.CHANGE_SHARE, "static_share_percent", Decimal(difference.theirs)
    asked = grid.pending(kind=kind, point=span.point, community=span.community, **{term: value})
    if not difference.last_day and (request := asked.first()):
        grid.confirm(request, days.start)
        return
    later = spans.continuing(span, days.end) if difference.last_day else []
    spans.set_terms(span, days.start, **{term: value})
    for each in later:
        spans.set_terms(span, max(each.first_day, days.end), **{term: getattr(each, term)})
