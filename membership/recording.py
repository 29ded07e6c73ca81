"""What staff enter by hand. `record_…` notes what has happened; `ask_…` goes through the grid operator."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from core import formats
from core.days import ONE_DAY, Period
from core.errors import Refused
from members.models import Community, Member, User
from members.references import payment_reference
from membership import grid, spans
from membership.admission import admit
from membership.applications import next_number
from membership.checking import checked_points, point_from
from membership.data import PointData
from membership.enrolments import advance, advance_point, enrol
from membership.leaving import give_notice
from membership.models import Enrolment, GridRequest
from membership.setup import lock, package_of
from meteringpoints.models import MeteringPoint, Participation, TaxStatus
from meteringpoints.participations import change_participation
from tariffs.models import Tariff

Status = Enrolment.Status


@dataclass(frozen=True, kw_only=True)
class Terms:
    community: Community
    tariff: Tariff
    factor: int = 100
    static_share_percent: Decimal | None = None
    notice_months: int | None = None


@transaction.atomic
def add_member(member: Member) -> None:
    """Save a new member, under the next free number if they have none."""
    lock()
    member.number = member.number or next_number()
    taken = map(payment_reference, Member.objects.values_list("number", flat=True))
    if payment_reference(member.number) in taken:
        raise Refused(_("This member number is taken, or would share its payment reference with another."))
    member.save()


@transaction.atomic
def record_participation(
    member: Member, told: PointData, terms: Terms, first_day: date, *, today: date
) -> Participation:
    told = _free_point(member, told, terms, first_day)
    point = MeteringPoint.objects.filter(number=told.number).first() or point_from(told)
    point.save()
    spans.take_over_point(point, told, member, first_day)
    span = Participation.objects.create(member=member, point=point, first_day=first_day, **vars(terms))
    _welcome(member, today)
    return span


@transaction.atomic
def ask_for_participation(
    member: Member, told: PointData, terms: Terms, *, today: date, user: User | None = None
) -> Enrolment:
    """An admitted enrolment that waits for no top-up."""
    return _enrol(member, _free_point(member, told, terms, today + ONE_DAY), terms, today, user)


@transaction.atomic
def record_holder(
    participation: Participation, holder: Member, from_day: date, tax_status: str, *, today: date
) -> Participation:
    """The new holder takes the point over in all communities. `tax_status` counts only for a plant."""
    point, former = participation.point, participation.member
    _hand_over(participation, holder, tax_status)
    span = change_participation(spans.require_continuing(participation, from_day)[0], from_day, member=holder)
    if point.feeds_in:
        # Later ones described the former holder.
        point.tax_statuses.filter(first_day__gt=from_day).delete()
        record_tax_status(point, from_day, tax_status)
    advance(former, today)
    spans.note_leaving(former)
    _welcome(holder, today)
    return span


@transaction.atomic
def ask_for_holder(
    participation: Participation,
    holder: Member,
    from_day: date,
    tax_status: str,
    *,
    today: date,
    user: User | None = None,
) -> None:
    """Deregister the point in all communities. Once that is confirmed, the new holder registers it."""
    told = _hand_over(participation, holder, tax_status)
    spans.require_continuing(participation, from_day)
    for span in participation.point.participations.on(from_day).filter(member=participation.member):
        give_notice(span, from_day - ONE_DAY, today=today, user=user)
        kept = {
            name: getattr(span, name) for name in ("community", "tariff", "factor", "static_share_percent")
        }
        _enrol(holder, told, Terms(**kept), today, user)


@transaction.atomic
def record_terms(participation: Participation, from_day: date, **terms: object) -> None:
    """Another tariff or static share. Unlike a member, staff may choose any tariff of its side."""
    lock()
    spans.set_terms(participation, from_day, **terms)


@transaction.atomic
def record_factor(participation: Participation, from_day: date, factor: int, *, chosen: bool) -> None:
    lock()
    spans.note_choice(spans.set_terms(participation, from_day, factor=factor)[0], chosen=chosen)


@transaction.atomic
def fix_factor(participation: Participation, *, today: date, fixed: bool) -> None:
    """Neither a proposal nor the end of another participation changes a fixed factor."""
    lock()
    spans.note_choice(spans.require_continuing(participation, today)[0], chosen=fixed)


@transaction.atomic
def record_notice_months(participation: Participation, months: int | None) -> None:
    """For this span and those that follow it."""
    lock()
    for span in spans.continuing(participation, participation.first_day):
        span.notice_months = months
        span.save()


@transaction.atomic
def record_end(
    participation: Participation, last_day: date, *, today: date, user: User | None = None
) -> None:
    lock()
    if not spans.continuing(participation, last_day + ONE_DAY):
        raise Refused(_("The participation ends by then anyway."))
    notice: dict[str, Any] = {"kind": GridRequest.Kind.DEREGISTER, "cause": GridRequest.Cause.NOTICE}
    given = grid.pending(point=participation.point, community=participation.community, **notice).first()
    days: dict[str, Any] = {"wanted_day": last_day, "not_before": today}
    grid.confirm(given or grid.open_request(participation, requested_by=user, **notice, **days), last_day)
    advance_point(participation.point, today)


@transaction.atomic
def record_confirmation(request: GridRequest, day: date, consent_id: str = "", *, today: date) -> None:
    lock()
    if request.is_held:
        raise Refused(_("The request that this one waits for has to be confirmed first."))
    grid.confirm(request, day, consent_id)
    advance_point(request.point, today)


@transaction.atomic
def record_tax_status(point: MeteringPoint, first_day: date, status: str) -> None:
    """It replaces one that starts on the same day."""
    if not point.feeds_in:
        raise Refused(_("Only a plant has a tax status."))
    following = point.tax_statuses.filter(first_day__gt=first_day).first()
    held = point.participations.overlapping(Period(first_day, following.first_day if following else date.max))
    if status == TaxStatus.Status.BUSINESS and held.filter(member__uid="").exists():
        raise Refused(_("A business liable to VAT needs its UID."))
    TaxStatus.objects.update_or_create(point=point, first_day=first_day, defaults={"status": status})


def _free_point(member: Member, told: PointData, terms: Terms, first_day: date) -> PointData:
    """The checked point. A refusal does not say who has it."""
    lock()
    _require_not_erased(member)
    [told] = checked_points([told], [package_of(terms.community)], uid=member.uid)
    held = Participation.objects.filter(point__number=told.number)
    claimed = Enrolment.objects.filter(
        point__number=told.number, status__in=[Status.GRID_CONSENT, Status.SUSPENDED]
    )
    if held.overlapping(Period(first_day)).exclude(member=member) or claimed.exclude(member=member):
        cause = _("This metering point is taken on or after %(day)s. A change of holder can hand it over.")
        raise Refused(cause % {"day": formats.day(first_day)})
    if held.exclude(point__direction=told.direction).exists():
        raise Refused(str(Enrolment.Hold.DIRECTION.label))
    return told


def _hand_over(participation: Participation, holder: Member, tax_status: str) -> PointData:
    """Drop what the former holder has asked for, and describe the point as the new one's."""
    lock()
    _require_not_erased(holder)
    if holder == participation.member:
        raise Refused(_("This member holds the point already."))
    asked = grid.pending(point=participation.point, member=participation.member)
    if asked.filter(state=GridRequest.State.SENT).exists():
        raise Refused(_("A request about this point is with the grid operator. Record its answer first."))
    for request in asked:
        grid.withdraw(request)
    point = participation.point
    if point.feeds_in and tax_status == TaxStatus.Status.BUSINESS and not holder.uid:
        raise Refused(_("A business liable to VAT needs its UID."))
    if point.full_feed_in and tax_status == TaxStatus.Status.FARMER:
        raise Refused(_("The farmers' flat rate does not apply to a full feed-in plant."))
    return replace(spans.described(point), tax_status=tax_status)


def _enrol(member: Member, told: PointData, terms: Terms, today: date, user: User | None) -> Enrolment:
    advance(member, today)
    package, same = package_of(terms.community), {"point__number": told.number}
    running = member.enrolments.filter(package=package, **same).exclude(status__in=Enrolment.CLOSED)
    if running or member.participations.filter(community=terms.community, last_day=None, **same):
        raise Refused(_("The member has this metering point in this package already."))
    [enrolment] = enrol(member, told, [package], 0, 1, today)
    admit(enrolment, today=today, user=user, **vars(terms))
    _welcome(member, today)
    return enrolment


def _require_not_erased(member: Member) -> None:
    if Member.objects.filter(pk=member.pk, erased_at__isnull=False).exists():
        raise Refused(_("This member's data has been erased."))


def _welcome(member: Member, today: date) -> None:
    member.refresh_from_db()
    member.left_on = None
    member.save(update_fields=["left_on"])
    member.enrolments.update(refund_due=False)
    advance(member, today)
    spans.note_leaving(member)
