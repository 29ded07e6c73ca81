"""The participations that a proposal is about, and which of their factors it must leave alone."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from billing.factors.proposal import Hold
from core.days import ONE_DAY, Period
from members.models import Community
from membership import grid
from membership.models import Enrolment
from meteringpoints.models import Participation


@dataclass
class Entry:
    span: Participation
    held: Hold | None

    @property
    def is_modelled(self) -> bool:
        return self.held not in (Hold.ENDED, Hold.STATIC)


def roster(since: date, *, today: date, community: Community | None = None) -> list[Entry]:
    """The latest span of each point in each community, of those in force on that day or later."""
    within = {"community": community} if community else {}
    tomorrow = today + ONE_DAY
    spans = list(
        Participation.objects.filter(**within)
        .overlapping(Period(min(since, tomorrow)))
        .select_related("point", "member")
        .prefetch_related("community")
        .order_by("point__number", "community__code", "first_day")
    )
    # Where nothing runs any more, the question can only be what would have been best.
    day = tomorrow if any(span.period.end > tomorrow for span in spans) else since
    enrolments = Enrolment.objects.filter(**within).exclude(status__in=Enrolment.CLOSED)
    chosen = set(enrolments.filter(factor_is_chosen=True).values_list("member", "point", "community"))
    changing = {
        *_changing_after(day, spans),
        *grid.pending(**within).values_list("point", flat=True),
        *enrolments.filter(status=Enrolment.Status.SUSPENDED).values_list("point", flat=True),
    }

    def hold(span: Participation) -> Hold | None:
        if span.period.end <= day:
            return Hold.ENDED
        if span.community.distribution == Community.Distribution.STATIC:
            return Hold.STATIC
        if (span.member_id, span.point_id, span.community_id) in chosen:
            return Hold.CHOSEN
        return Hold.CHANGING if span.point_id in changing else None

    latest = {(span.point_id, span.community_id): span for span in spans}
    return [Entry(span, hold(span)) for span in latest.values()]


def _changing_after(day: date, spans: list[Participation]) -> list[int]:
    """The points that are to get another holder, factor or community, or to leave one of several."""
    by_point = defaultdict(list)
    for span in spans:
        if span.period.end > day:
            by_point[span.point_id].append(span)

    def changes(own: list[Participation]) -> bool:
        terms = [(span.community_id, span.member_id, span.factor) for span in own]
        now = {each for each, span in zip(terms, own, strict=True) if day in span.period}
        last_days = {span.community_id: span.last_day for span in own}
        return now != set(terms) or len(set(last_days.values())) > 1

    return [point_id for point_id, own in by_point.items() if changes(own)]
