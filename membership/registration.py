"""Opens an enrolment's registration, with a factor that fits beside the point's other participations."""

from datetime import date

from django.db.models import Q

from core.days import ONE_DAY, Period
from members.models import Operator
from membership import grid, spans
from membership.data import Package
from membership.models import Enrolment, GridRequest
from meteringpoints.models import MeteringPoint, Participation

Kind, Cause = GridRequest.Kind, GridRequest.Cause


def claims(point: MeteringPoint, first_day: date) -> dict[int | None, spans.Subject]:
    """By community, whatever has or is promised the largest factor of the point from that day on."""
    found: list[spans.Subject] = [
        *point.participations.overlapping(Period(first_day)),
        *grid.pending(point=point, factor__isnull=False),
        *point.enrolments.filter(status=Enrolment.Status.SUSPENDED),
    ]
    return {each.community_id: each for each in sorted(found, key=lambda each: each.factor or 0)}


def register(enrolment: Enrolment, operator: Operator, today: date, *, shares_point: bool) -> None:
    """A point alone in one package gets all of the factor, and gives up a part when the other one starts."""
    point = enrolment.point
    in_the_way = point.participations.filter(~Q(member=enrolment.member) | Q(community=enrolment.community))
    last_days = in_the_way.exclude(last_day=None).values_list("last_day", flat=True)
    first_day = max([today, *filter(None, last_days)]) + ONE_DAY
    others = [each for each in claims(point, first_day).values() if each.member_id == enrolment.member_id]
    split = operator.regional_factor
    default = split if enrolment.package == Package.REGIONAL else 100 - split
    factor = enrolment.factor or (default if others or shares_point else 100)
    days = {"wanted_day": first_day, "not_before": max(today, first_day - GridRequest.LEAD)}

    lowering = None
    room = 100 - sum(each.factor or 0 for each in others)
    if factor > room:
        if len(others) == 1 and factor < 100 and _gives_way(others[0], enrolment):
            lowering = grid.open_request(
                others[0],
                Kind.CHANGE_FACTOR,
                cause=Cause.JOINING,
                factor=100 - factor,
                factor_is_chosen=enrolment.factor_is_chosen,
                waits_for=others[0] if isinstance(others[0], GridRequest) else None,
                wanted_day=first_day,
                not_before=first_day - ONE_DAY,
            )
        elif room > 0 and not enrolment.factor:
            factor = room
        else:
            enrolment.status, enrolment.holds = Enrolment.Status.STAFF, [Enrolment.Hold.FACTOR]
            enrolment.save()
            return
    if point.direction != enrolment.data.direction:
        point.direction = enrolment.data.direction
        point.save(update_fields=["direction"])
    open_registration(enrolment, Cause.JOINING, factor=factor, waits_for=lowering, **days)


def open_registration(enrolment: Enrolment, cause: str, **fields: object) -> GridRequest:
    enrolment.status, enrolment.holds, enrolment.reason = Enrolment.Status.GRID_CONSENT, [], ""
    enrolment.save()
    return grid.open_request(
        enrolment,
        Kind.REGISTER,
        cause=cause,
        tariff=enrolment.tariff,
        static_share_percent=enrolment.static_share_percent,
        factor_is_chosen=enrolment.factor_is_chosen,
        **fields,
    )


def _gives_way(other: spans.Subject, newcomer: Enrolment) -> bool:
    """Not while it is suspended or changing, and a member's own choice only to their newer one."""
    changing = grid.pending(point=other.point, community=other.community, kind=Kind.CHANGE_FACTOR)
    if not isinstance(other, Participation | GridRequest) or changing.exists():
        return False
    enrolment = spans.running_enrolment(other)
    return newcomer.factor_is_chosen or not (enrolment and enrolment.factor_is_chosen)
