"""A point that has not joined yet, with a profile scaled from those of its kind in the community."""

from collections.abc import Sequence
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from allocation.factors.network import Floats
from billing.factors.measured import Measured
from billing.factors.proposal import Newcomer
from core.errors import Refused
from members.models import Community, Member
from membership.models import Enrolment
from meteringpoints.models import MeteringPoint, Participation

_DAYS_A_YEAR = 365


def applicants() -> QuerySet[Enrolment]:
    return Enrolment.objects.filter(status__in=Enrolment.JOINING).select_related(
        "point", "member", "community"
    )


def newcomer_of(
    community: Community | None = None,
    applicant: Enrolment | None = None,
    plant: str = "",
    size: Decimal | None = None,
) -> Newcomer | None:
    """The applicant, or else a plant of that type and kW, or else a consumer of so many kWh a year."""
    terms = {}
    if applicant:
        told, community = applicant.data, community or applicant.community
        plant = (told.plant or MeteringPoint.Plant.OTHER.value) if told.feeds_in else ""
        size = size or (told.capacity_kw if told.feeds_in else Decimal(told.yearly_kwh or 0))
        terms = {"full_feed_in": told.full_feed_in, "factor": applicant.factor or 100}
    elif not (community or plant or size):
        return None
    if not size:
        raise Refused(_("Enter the newcomer's size: kW for a plant, kWh a year for a consumer."))
    if not community:
        raise Refused(_("Choose the community that the newcomer would join."))
    return Newcomer(community=community.pk, plant=plant, size=size, **terms)  # type: ignore[arg-type]


def imagine(
    newcomer: Newcomer, spans: Sequence[Participation], measured: Measured
) -> tuple[Participation, Floats] | None:
    """An unsaved participation on the tariff of the peer nearest in size, and its kWh. None without peers."""

    def kwh(span: Participation) -> Floats:
        return measured.kwh[measured.places[span.point_id]]

    def size(span: Participation) -> float:
        if newcomer.plant:
            return float(span.point.capacity_kw or 0)
        return float(kwh(span).sum()) * _DAYS_A_YEAR / len(measured.days)

    peers = [
        span
        for span in spans
        if span.community_id == newcomer.community
        and span.point.feeds_in == bool(newcomer.plant)
        and newcomer.plant in ("", span.point.plant)
        and not measured.is_sparse[measured.places[span.point_id]]
        and size(span)
    ]
    peers = [span for span in peers if span.point.full_feed_in == newcomer.full_feed_in] or peers
    if not peers:
        return None
    like = min(peers, key=lambda span: abs(size(span) - float(newcomer.size)))
    point = MeteringPoint(
        number=like.point.grid_operator,
        direction=like.point.direction,
        plant=newcomer.plant,
        capacity_kw=newcomer.size if newcomer.plant else None,
    )
    span = Participation(
        point=point,
        member=Member(),
        community=like.community,
        tariff_id=like.tariff_id,
        factor=newcomer.factor,
    )
    return span, sum(map(kwh, peers[1:]), kwh(peers[0])) * float(newcomer.size) / sum(map(size, peers))
