"""Where each of a member's points stands, in words for the member."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core import formats
from members.models import Community, Member
from membership.data import Package
from membership.models import Enrolment, GridRequest
from membership.setup import package_of
from meteringpoints.models import Participation
from tariffs.models import Tariff

Status, Cause = Enrolment.Status, GridRequest.Cause

_NEXT = {
    Status.TOP_UP: _("As soon as your top-up has arrived, we carry on with the registration."),
    Status.SIDE_AGREEMENT: _("This plant needs a side agreement. We carry on once you have signed it."),
    Status.STAFF: _("We are checking your details and will get in touch if anything is missing."),
    Status.WAITING_LIST: _("Your community has not started yet. When it does, we register this point."),
    Status.BEYOND_QUOTA: _("All places in the Austria package are taken. You move up if one becomes free."),
    Status.GRID_CONSENT: _(
        "We are registering this point. Please agree to the request in your grid operator's web portal."
    ),
    Status.ACTIVE: _("This point takes part. There is nothing for you to do."),
    Status.SUSPENDED: _("Your credit ran low. Top up your account, and we register this point again."),
    Status.ENDED: _("This point no longer takes part."),
    Status.REFUSED: _("Unfortunately this point cannot take part."),
    Status.REFUNDED: _("This point does not take part, and we have paid your top-up back."),
}


@dataclass(frozen=True, kw_only=True)
class PointState:
    """One point in one community. For a point that is only applied for, it holds nothing but what the member
    said: the stored point may be someone else's."""

    number: str
    feeds_in: bool
    site: str
    package: Package
    status: Enrolment.Status
    community: Community | None
    tariff: Tariff | None
    factor: int | None
    first_day: date | None = None
    last_day: date | None = None  # also one that notice is given for
    participation: Participation | None = None  # today's span, else the next, else the last
    enrolment: Enrolment | None = None
    requests: tuple[GridRequest, ...] = ()  # not yet answered by the grid operator

    @property
    def notice(self) -> GridRequest | None:
        return next((each for each in self.requests if each.cause == Cause.NOTICE), None)

    @property
    def can_withdraw_notice(self) -> bool:
        return self.notice is not None and self.notice.state == GridRequest.State.OPEN

    @property
    def explanation(self) -> str:
        """What happens next."""
        if self.status == Status.ACTIVE and any(each.cause == Cause.SUSPENSION for each in self.requests):
            return gettext(
                "Your credit is low, so this point is being suspended. Please top up your account."
            )
        if self.status == Status.ACTIVE and self.last_day:
            return gettext("This point takes part until %(day)s.") % {"day": formats.day(self.last_day)}
        return explanation_of(self.enrolment, self.status)


def explanation_of(enrolment: Enrolment | None, status: Enrolment.Status) -> str:
    parts = [str(_NEXT[status])]
    if enrolment and status == Status.REFUSED:
        parts.append(enrolment.reason)
    if enrolment and enrolment.refund_due:
        parts.append(gettext("We will pay all of your top-up back."))
    return " ".join(parts)


def points_of(member: Member, today: date) -> list[PointState]:
    """Imported and applied points alike, ended ones last. Takes three queries."""
    spans = defaultdict(list)
    for span in member.participations.select_related("point", "community", "tariff").order_by("first_day"):
        spans[span.point_id, span.community_id].append(span)
    requests = defaultdict(list)
    for request in member.grid_requests.filter(state__in=GridRequest.PENDING):
        requests[request.point_id, request.community_id].append(request)
    enrolments = member.enrolments.select_related("community", "tariff")
    newest = {(each.point_id, each.community_id or each.package): each for each in enrolments}

    states = []
    for key, own in spans.items():
        enrolment = newest.get(key)
        is_over = own[-1].period.end <= today
        if not (enrolment and is_over and enrolment.status not in (Status.ACTIVE, Status.ENDED)):
            states.append(_taking_part(own, newest.pop(key, None), tuple(requests[key]), today))
    for enrolment in newest.values():
        asked = requests.get((enrolment.point_id, enrolment.community_id or 0), [])
        states.append(_enrolled(enrolment, tuple(asked)))
    return sorted(
        states,
        key=lambda each: (each.status in Enrolment.CLOSED, each.number, each.package != Package.REGIONAL),
    )


def _taking_part(
    spans: list[Participation], enrolment: Enrolment | None, requests: tuple[GridRequest, ...], today: date
) -> PointState:
    span = next((each for each in spans if each.period.end > today), spans[-1])
    status = Status.ACTIVE if span.period.end > today else Status.ENDED
    if enrolment and enrolment.status == Status.SUSPENDED:
        status = Status.SUSPENDED
    first_day = span.first_day
    for earlier in reversed(spans):
        if earlier.period.end == first_day:
            first_day = earlier.first_day
    noticed = [each.wanted_day for each in requests if each.cause == Cause.NOTICE]
    return PointState(
        number=span.point.number,
        feeds_in=span.point.feeds_in,
        site=span.point.site,
        package=package_of(span.community),
        status=status,
        community=span.community,
        tariff=span.tariff,
        factor=span.factor,
        first_day=first_day,
        last_day=noticed[0] if noticed else spans[-1].last_day,
        participation=span,
        enrolment=enrolment,
        requests=requests,
    )


def _enrolled(enrolment: Enrolment, requests: tuple[GridRequest, ...]) -> PointState:
    # Active without a participation: staff have handed the point to someone else.
    status = Status.ENDED if enrolment.status == Status.ACTIVE else Status(enrolment.status)
    return PointState(
        number=enrolment.data.number,
        feeds_in=enrolment.data.feeds_in,
        site=enrolment.data.site,
        package=Package(enrolment.package),
        status=status,
        community=enrolment.community,
        tariff=enrolment.tariff,
        factor=requests[-1].factor if requests else enrolment.factor,
        enrolment=enrolment,
        requests=requests,
    )
