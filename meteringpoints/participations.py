"""The rules that tie a point's participations together, and changing a participation from a day on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from core.days import ONE_DAY, Period
from core.errors import Refused, refuse_all
from core.spans import Span
from members.models import Community
from meteringpoints.models import MeteringPoint, Participation

MOST_COMMUNITIES = 5
TERMS = ("member", "tariff", "factor", "static_share_percent")


@dataclass(frozen=True)
class Violation:
    participation: Participation
    field: str
    cause: str

    def __str__(self) -> str:
        return f"{self.participation.point}: {self.cause}"


def find_violations(proposed: Sequence[Participation]) -> list[Violation]:
    """What would be wrong if these new or edited participations were saved together.

    Takes two queries if their related objects are loaded. The points stay locked until the caller's
    transaction ends, so the answer still holds for what it saves.
    """
    point_ids = {each.point_id for each in proposed}
    with transaction.atomic(savepoint=False):
        points = MeteringPoint.objects.filter(pk__in=point_ids).order_by("pk")
        directions = dict(points.select_for_update(no_key=True).values_list("pk", "direction"))
        spans = Participation.objects.filter(point__in=point_ids).select_related("member", "community")
        stored = {each.pk: each for each in spans}
    edited = {each.pk for each in proposed}
    by_point = defaultdict(list)
    for each in (*(span for span in stored.values() if span.pk not in edited), *proposed):
        by_point[each.point_id].append(each)

    violations = []
    for each in proposed:
        joins = each.pk not in stored or stored[each.pk].community_id != each.community_id
        beside = [
            other for other in by_point[each.point_id] if other is not each and other.period & each.period
        ]
        faults = (*_own_faults(each, directions[each.point_id], joins), *_clashes(each, beside))
        violations += [Violation(each, field, cause) for field, cause in faults]
    return violations


def _own_faults(span: Participation, direction: str, joins: bool) -> Iterator[tuple[str, str]]:
    names = {"tariff": span.tariff.code, "community": span.community.code}
    consumes = direction == MeteringPoint.Direction.CONSUMPTION
    if not span.period:
        yield "last_day", _("The last day lies before the first.")
    if not 1 <= span.factor <= 100:
        yield "factor", _("The factor is a whole number from 1 to 100.")
    if not direction:
        yield "point", _("The metering point has no direction yet.")
    elif consumes and span.tariff.side != span.tariff.Side.CONSUMER:
        yield "tariff", _("The tariff “%(tariff)s” is for producers, but this point consumes.") % names
    elif not consumes and span.tariff.side != span.tariff.Side.PRODUCER:
        yield "tariff", _("The tariff “%(tariff)s” is for consumers, but this point feeds in.") % names
    is_static = span.community.distribution == Community.Distribution.STATIC
    if consumes and is_static and span.static_share_percent is None:
        cause = _("“%(community)s” allocates statically, so a consumer needs a static share.")
        yield "static_share_percent", cause % names
    if joins and not span.community.is_active:
        yield "community", _("“%(community)s” has not started yet.") % names


def _clashes(span: Participation, beside: list[Participation]) -> Iterator[tuple[str, str]]:
    if twin := next((other for other in beside if other.community_id == span.community_id), None):
        cause = _("This overlaps with the point's participation in “%(community)s” (%(period)s).")
        yield "first_day", cause % {"community": twin.community.code, "period": twin.period}
        return
    if rival := next((other for other in beside if other.member_id != span.member_id), None):
        # The rival is in another community, which the reader may not be allowed to see.
        cause = _("A point has one holder at a time, and another member holds this one (%(period)s).")
        yield "member", cause % {"period": rival.period}
    # Count and sum only rise on a day when a span starts.
    for day in sorted({max(span.first_day, other.first_day) for other in beside}):
        running = [span, *(other for other in beside if day in other.period)]
        if len({each.community_id for each in running}) > MOST_COMMUNITIES:
            cause = _("On %(day)s the point would be in more than %(most)d communities.")
            yield "community", cause % {"day": day, "most": MOST_COMMUNITIES}
            return
        if (total := sum(each.factor for each in running)) > 100:
            cause = _("On %(day)s the point's factors would add up to %(total)d, which is more than 100.")
            yield "factor", cause % {"day": day, "total": total}
            return


@transaction.atomic
def change_participation(participation: Participation, from_day: date, **terms: Any) -> Participation:
    """End the span before `from_day`, and return the next one, which has the new `TERMS`.

    A new `member` takes over all of the holder's participations of that point from that day on. The point's
    tax status is dated by itself and stays as it is.
    """
    if unknown := terms.keys() - TERMS:
        raise TypeError(f"Not terms of a participation: {sorted(unknown)}")
    MeteringPoint.objects.select_for_update(no_key=True).get(pk=participation.point_id)
    spans = Participation.objects.filter(point=participation.point_id).select_related()
    current = spans.get(pk=participation.pk)
    if from_day not in current.period:
        cause = _("%(day)s is not a day of this participation (%(period)s).")
        raise Refused(cause % {"day": from_day, "period": current.period})
    terms = {name: value for name, value in terms.items() if getattr(current, name) != value}
    if not terms:
        return current

    holder_id = current.member_id
    written = _continue_with(current, from_day, terms)
    successor = written[-1]
    if "member" in terms:
        for other in spans.overlapping(Period(from_day)).filter(member=holder_id).exclude(pk=current.pk):
            written += _continue_with(other, from_day, {"member": terms["member"]})
    refuse_all(list(dict.fromkeys(map(str, find_violations(written)))))
    for span in written:
        Span.save(span)  # One at a time they would not pass the check that they have passed together.
    return successor


def _continue_with(span: Participation, from_day: date, terms: dict[str, Any]) -> list[Participation]:
    """The span with these terms from that day on: itself, or its shortened self and its successor."""
    if "member" in terms:
        terms = {"notice_months": None, **terms}  # It was agreed with the old holder.
    parts = [span]
    if span.first_day < from_day:
        successor = copy(span)
        successor.pk, successor.first_day, successor._state.adding = None, from_day, True
        span.last_day = from_day - ONE_DAY
        parts.append(successor)
    for name, value in terms.items():
        setattr(parts[-1], name, value)
    return parts
