"""Changes to a point that takes part: factor, static share, tariff, suspension and readmission."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from core.days import ONE_DAY, Period
from core.errors import Refused
from members.models import Community, Member, User
from membership import grid, spans
from membership.models import Enrolment, GridRequest
from membership.registration import claims, open_registration
from membership.setup import lock
from meteringpoints.models import MeteringPoint, Participation
from tariffs.choice import tariffs_for
from tariffs.models import Tariff

Kind, State, Cause = GridRequest.Kind, GridRequest.State, GridRequest.Cause


def check_factor(factor: int) -> None:
    if not 1 <= factor <= 100:
        raise Refused(_("The factor is a whole number from 1 to 100."))


def check_share(static_share_percent: Decimal) -> None:
    if not 0 <= static_share_percent <= 100:
        raise Refused(_("A static share lies between 0 and 100."))


@transaction.atomic
def request_factor_change(
    participation: Participation,
    factor: int,
    *,
    today: date,
    from_day: date | None = None,
    waits_for: GridRequest | None = None,
    chosen: bool = False,
    user: User | None = None,
) -> GridRequest:
    """Ask for another factor, from tomorrow at the earliest. It replaces a change that is not sent yet.

    A raise that needs room `waits_for` the lowering that makes it. `chosen` marks the member's own choice.
    """
    check_factor(factor)
    lock()
    day = max(from_day or today, today + ONE_DAY)
    factors = {key: each.factor or 0 for key, each in claims(participation.point, day).items()}
    earlier = waits_for
    while earlier and earlier.point_id == participation.point_id:
        factors[earlier.community_id] = earlier.factor or 0
        earlier = grid.pending(followers=earlier).first()
    factors[participation.community_id] = factor
    if (total := sum(factors.values())) > 100:
        cause = _("On %(day)s the point's factors would add up to %(total)d, which is more than 100.")
        raise Refused(cause % {"day": day, "total": total})
    terms = {"factor": factor, "factor_is_chosen": chosen, "waits_for": waits_for}
    return _request_change(participation, Kind.CHANGE_FACTOR, day, user, terms)


@transaction.atomic
def request_share_change(
    participation: Participation,
    static_share_percent: Decimal,
    *,
    today: date,
    from_day: date | None = None,
    user: User | None = None,
) -> GridRequest:
    if participation.community.distribution != Community.Distribution.STATIC or participation.point.feeds_in:
        raise Refused(_("Only consumers in a community that allocates statically have a static share."))
    check_share(static_share_percent)
    lock()
    day = max(from_day or today, today + ONE_DAY)
    terms = {"static_share_percent": static_share_percent}
    return _request_change(participation, Kind.CHANGE_SHARE, day, user, terms)


def _request_change(
    participation: Participation, kind: str, day: date, user: User | None, terms: dict[str, Any]
) -> GridRequest:
    spans.require_continuing(participation, day)
    for earlier in grid.pending(point=participation.point, community=participation.community, kind=kind):
        if earlier.wanted_day == day and all(getattr(earlier, key) == value for key, value in terms.items()):
            return earlier
        grid.withdraw(earlier)
    # A change takes effect on the day after it reaches the grid operator.
    days = {"wanted_day": day, "not_before": day - ONE_DAY}
    return grid.open_request(participation, kind, cause=Cause.CHANGE, requested_by=user, **days, **terms)


@transaction.atomic
def change_tariff(participation: Participation, tariff: Tariff, from_day: date) -> Participation:
    """Returns the span that starts then. The caller checks that the price binding has ended."""
    lock()
    offered = tariffs_for(participation.point, participation.community.kind, from_day)
    if tariff != participation.tariff and tariff not in offered:
        raise Refused(_("This tariff is not offered for this metering point."))
    return spans.set_terms(participation, from_day, tariff=tariff)[0]


@transaction.atomic
def suspend(member: Member, *, today: date, user: User | None = None) -> list[GridRequest]:
    """Deregister the member's consumer points for now; tomorrow is their last day. Returns new requests."""
    lock()
    for request in grid.pending(member=member, cause=Cause.READMISSION).filter(state=State.OPEN):
        grid.withdraw(request)
    last_day = today + ONE_DAY
    consuming = member.participations.filter(point__direction=MeteringPoint.Direction.CONSUMPTION)
    running = {
        (each.point_id, each.community_id): each for each in consuming.overlapping(Period(last_day + ONE_DAY))
    }
    under_way = set(grid.pending(member=member, cause=Cause.SUSPENSION).values_list("point", "community"))
    fields = {"cause": Cause.SUSPENSION, "wanted_day": last_day, "not_before": today, "requested_by": user}
    return [
        grid.open_request(span, Kind.DEREGISTER, **fields)
        for key, span in running.items()
        if key not in under_way
    ]


@transaction.atomic
def readmit(member: Member, *, today: date, user: User | None = None) -> list[GridRequest]:
    """Take back unsent suspensions, and register suspended points again on their old terms.

    The factor is cut to what is still free. A suspension that is sent but not confirmed needs another call
    afterwards. Returns the new requests.
    """
    lock()
    for request in grid.pending(member=member, cause=Cause.SUSPENSION).filter(state=State.OPEN):
        grid.withdraw(request)
    requests = []
    for enrolment in member.enrolments.filter(status=Enrolment.Status.SUSPENDED):
        ending = spans.continuing(enrolment, today)
        first_day = (ending[-1].last_day or today if ending else today) + ONE_DAY
        fields = {"wanted_day": first_day, "not_before": today, "requested_by": user}
        others = [
            each for key, each in claims(enrolment.point, first_day).items() if key != enrolment.community_id
        ]
        factor = min(enrolment.factor or 100, 100 - sum(each.factor or 0 for each in others))
        if factor > 0:
            requests.append(open_registration(enrolment, Cause.READMISSION, factor=factor, **fields))
    return requests
