"""Moves each enrolment as far as it can go by itself: up to its registration with the grid operator."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date

from django.db import transaction
from django.db.models import Exists, Min, OuterRef, Q

from core.days import Period
from members.models import Community, Member, Operator
from membership import topups
from membership.checking import POINT_FIELDS, point_from
from membership.data import Package, PointData, to_json
from membership.models import Enrolment
from membership.registration import register
from membership.setup import Offer, lock, operator_settings, package_of
from meteringpoints.models import MeteringPoint, Participation
from tariffs.choice import tariffs_for
from tariffs.models import NoticeTier, Sheet, Tariff

Status, Hold = Enrolment.Status, Enrolment.Hold
# An active enrolment is left out of such questions, since its participation answers them.
_UNDER_WAY = (*Enrolment.WAITING, Status.GRID_CONSENT, Status.SUSPENDED)


def held_points(member: Member, today: date) -> dict[str, set[str]]:
    """The packages that each of the member's points is in or is waiting for, by the point's number."""
    held = defaultdict(set)
    for span in member.participations.overlapping(Period(today)).select_related("point", "community"):
        held[span.point.number].add(str(package_of(span.community)))
    under_way = member.enrolments.filter(status__in=_UNDER_WAY)
    for number, package in under_way.values_list("point__number", "package"):
        held[number].add(package)
    return dict(held)


def enrol(
    member: Member,
    told: PointData,
    packages: Collection[str],
    top_ups_ueur: int,
    point_count: int,
    today: date,
) -> list[Enrolment]:
    """Create the enrolments of one point. The caller holds the lock, and calls `advance` afterwards."""
    described = {name: getattr(told, name) for name in POINT_FIELDS}
    point, _created = MeteringPoint.objects.get_or_create(number=told.number, defaults=described)
    holders = set(point.participations.overlapping(Period(today)).values_list("member", flat=True))
    holders |= set(point.enrolments.filter(status__in=_UNDER_WAY).values_list("member", flat=True))
    operator = operator_settings()
    doubts = []
    if holders - {member.pk}:
        doubts.append(Hold.TAKEN)
    if point_count > operator.included_points + operator.most_extra_points:
        doubts.append(Hold.MANY_POINTS)
    chosen: dict[str, int] = {}
    if told.regional_factor and (len(packages) > 1 or member.pk in holders):
        chosen = {Package.REGIONAL: told.regional_factor, Package.AUSTRIA: 100 - told.regional_factor}
    return [
        Enrolment.objects.create(
            member=member,
            point=point,
            package=package,
            # It has no place in the quota until `advance` finds one.
            status=Status.BEYOND_QUOTA if package == Package.AUSTRIA else Status.TOP_UP,
            form=to_json(told),
            rid=told.rid or (point.rid if holders == {member.pk} else None),
            factor=chosen.get(package),
            factor_is_chosen=package in chosen,
            top_ups_ueur=top_ups_ueur,
            doubts=doubts,
        )
        for package in packages
    ]


@transaction.atomic
def advance(member: Member, today: date) -> None:
    """Call it whenever something may have changed; after a top-up, once the ledger's transaction is over."""
    lock()
    _advance(member, today, Offer(), operator_settings())


def advance_point(point: MeteringPoint, today: date) -> None:
    """Everyone who waits for this point, once someone has let go of it."""
    waiting = point.enrolments.filter(status__in=Enrolment.WAITING)
    for member in Member.objects.filter(pk__in=waiting.values("member")).order_by("pk"):
        advance(member, today)


def advance_all(today: date) -> None:
    """Every member with something waiting, oldest first, each in a transaction of their own."""
    took_part = Exists(Participation.objects.filter(member=OuterRef("member")))
    unrefunded = Q(status__in=[Status.REFUSED, Status.ENDED], refund_due=False) & ~took_part
    over = Q(status=Status.ACTIVE) & ~_takes_part(today)
    waiting = Enrolment.objects.filter(Q(status__in=Enrolment.WAITING) | unrefunded | over)
    members = Member.objects.filter(pk__in=waiting.values("member"))
    offer, operator = Offer(), operator_settings()
    for member in members.annotate(first=Min("enrolments")).order_by("first"):
        with transaction.atomic():
            lock()
            _advance(member, today, offer, operator)


def _takes_part(today: date) -> Exists:
    same = {name: OuterRef(name) for name in ("member", "point", "community")}
    return Exists(Participation.objects.overlapping(Period(today)).filter(**same))


def _advance(member: Member, today: date, offer: Offer, operator: Operator) -> None:
    member.enrolments.filter(~_takes_part(today), status=Status.ACTIVE).update(status=Status.ENDED)
    waiting = list(
        member.enrolments.filter(status__in=Enrolment.WAITING).select_related("point", "community", "tariff")
    )
    paid_ueur = topups.topped_up_ueur(member)
    beyond_quota = any(each.status == Status.BEYOND_QUOTA for each in waiting) and not _has_place(
        member, operator, today
    )
    ready = []
    for each in waiting:
        _fill_in(each, offer, today)
        each.holds = list(dict.fromkeys(_holds(each, offer, operator, today)))
        if member.participations.filter(point=each.point, community=each.community, last_day=None).exists():
            each.status, each.holds = Status.ACTIVE, []  # Staff have entered the participation themselves.
        elif each.status == Status.BEYOND_QUOTA and beyond_quota:
            pass
        elif paid_ueur < each.top_ups_ueur:
            each.status = Status.TOP_UP
        elif each.needs_side_agreement:
            each.status = Status.SIDE_AGREEMENT
        elif each.holds:
            each.status = Status.STAFF
        elif not (each.community and each.community.is_active):
            each.status = Status.WAITING_LIST
        else:
            ready.append(each)
        each.save()
    for each in ready:
        register(each, operator, today, shares_point=sum(other.point == each.point for other in ready) > 1)
    if paid_ueur > 0 and not member.participations.exists():
        enrolments = member.enrolments
        if not enrolments.exclude(status__in=Enrolment.CLOSED).exists():
            enrolments.exclude(status=Status.REFUNDED).update(refund_due=True)


def _has_place(member: Member, operator: Operator, today: date) -> bool:
    """The quota counts members, imported ones too. Those who asked earlier come first."""
    if operator.beg_quota is None:
        return True
    asked = Enrolment.objects.filter(package=Package.AUSTRIA, status__in=_UNDER_WAY)
    in_beg = Participation.objects.filter(community__kind=Community.Kind.BEG).overlapping(Period(today))
    placed = set(in_beg.values_list("member", flat=True))
    placed |= set(asked.exclude(status=Status.BEYOND_QUOTA).values_list("member", flat=True))
    queue = [each for each in dict.fromkeys(asked.values_list("member", flat=True)) if each not in placed]
    return member.pk in placed or len(placed) + queue.index(member.pk) < operator.beg_quota


def _fill_in(enrolment: Enrolment, offer: Offer, today: date) -> None:
    told = enrolment.data
    if not enrolment.community:
        enrolment.community = offer.community_for(enrolment.package, told.grid_operator, enrolment.rid)
    if enrolment.community and not enrolment.tariff:
        offered = tariffs_for(point_from(told), enrolment.community.kind, today)
        if code := told.tariffs.get(enrolment.package):
            offered = [tariff for tariff in offered if tariff.code == code]
        enrolment.tariff = offered[0] if len(offered) == 1 else None


def _holds(enrolment: Enrolment, offer: Offer, operator: Operator, today: date) -> Iterator[str]:
    point, community = enrolment.point, enrolment.community
    if not enrolment.admitted_on:
        yield from enrolment.doubts
        if not operator.admits_automatically:
            yield Hold.ADMISSION
    rivals = point.enrolments.filter(status=Status.GRID_CONSENT).exclude(member=enrolment.member_id)
    if (
        rivals.exists()
        or point.participations.filter(last_day=None).exclude(member=enrolment.member).exists()
    ):
        yield Hold.TAKEN
    if point.direction != enrolment.data.direction and point.participations.exists():
        yield Hold.DIRECTION
    if not community:
        if not offer.uses_rids:
            yield Hold.COMMUNITY
        elif enrolment.rid is None:
            yield Hold.RID
    elif community.is_active:
        is_static = community.distribution == Community.Distribution.STATIC
        if is_static and not enrolment.data.feeds_in and enrolment.static_share_percent is None:
            yield Hold.STATIC_SHARE
        if not enrolment.tariff:
            yield Hold.TARIFF
        elif enrolment.notice_months is None and _needs_agreed_notice(
            enrolment.data, enrolment.tariff, today
        ):
            yield Hold.NOTICE_PERIOD


def _needs_agreed_notice(told: PointData, tariff: Tariff, today: date) -> bool:
    sheets = Sheet.objects.filter(tariff=tariff).on(today)
    reached = Q(from_monthly_kwh__lte=(told.yearly_kwh or 0) // 12)
    if told.capacity_kw:
        reached |= Q(from_kw__lte=told.capacity_kw) | Q(above_kw__lt=told.capacity_kw)
    return NoticeTier.objects.filter(reached, sheet__in=sheets, individual=True).exists()
