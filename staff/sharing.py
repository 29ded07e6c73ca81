"""What reaches into communities that are out of view is left to the operator."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from core.days import Period
from core.errors import Refused
from members.models import Member
from membership import grid
from membership.models import Enrolment
from meteringpoints.models import MeteringPoint, Participation
from staff.scope import Scope

# These decide which applications and deliveries reach a community.
OPERATORS_FIELDS = (
    "code",
    "kind",
    "grid_operator",
    "association",
    "rid",
    "partner_id",
    "ec_id",
    "allocation",
)


class LeftToOperator(Refused):
    pass


def running_spans(scope: Scope, member: Member, today: date) -> list[Participation]:
    """The first one from today on, for each point and community in view."""
    spans = scope.restrict(member.participations.overlapping(Period(today)))
    ordered = spans.select_related("point", "community").order_by("point__number", "community", "-first_day")
    return list({(each.point_id, each.community_id): each for each in ordered}.values())


def waiting_enrolments(scope: Scope, member: Member) -> QuerySet[Enrolment]:
    """Those in view that neither take part nor are closed."""
    return scope.restrict(member.enrolments.exclude(status__in=[Enrolment.Status.ACTIVE, *Enrolment.CLOSED]))


def sees_whole(scope: Scope, member: Member) -> bool:
    return _in_view(scope, member.participations.all(), member.enrolments.all())


def require_whole_member(scope: Scope, member: Member) -> None:
    _require(sees_whole(scope, member))


def require_whole_point(scope: Scope, point: MeteringPoint, since: date = date.min) -> None:
    _require(_in_view(scope, point.participations.overlapping(Period(since)), grid.pending(point=point)))


def _in_view(scope: Scope, *kinds: QuerySet[Any]) -> bool:
    return scope.sees_all or not any(
        rows.exclude(community__in=scope.communities()).exists() for rows in kinds
    )


def _require(is_in_view: bool) -> None:
    if not is_in_view:
        raise LeftToOperator(_("Only the operator can make this change. Please ask them."))
