"""What a confirmed request does to participations, the enrolment and the member."""

from dataclasses import replace
from datetime import date

from django.db.models import Max, ProtectedError
from django.utils.translation import gettext as _

from core import formats, history
from core.days import ONE_DAY, Period
from core.errors import Refused
from members.models import Member
from membership.checking import POINT_FIELDS
from membership.data import PointData, to_json
from membership.models import Enrolment, GridRequest
from membership.setup import package_of
from meteringpoints.models import MeteringPoint, Participation, TaxStatus
from meteringpoints.participations import change_participation

Status = Enrolment.Status
Subject = Participation | Enrolment | GridRequest


def _same(about: Subject) -> dict[str, int | None]:
    return {"member_id": about.member_id, "point_id": about.point_id, "community_id": about.community_id}


def running_enrolment(about: Subject) -> Enrolment | None:
    return Enrolment.objects.filter(**_same(about)).exclude(status__in=Enrolment.CLOSED).first()


def described(point: MeteringPoint) -> PointData:
    return PointData(number=point.number, **{name: getattr(point, name) for name in POINT_FIELDS})


def enrolment_of(span: Participation) -> Enrolment:
    """An imported participation gets one when there is something to remember about it."""
    point = span.point
    return running_enrolment(span) or Enrolment.objects.create(
        package=package_of(span.community),
        status=Status.ACTIVE,
        form=to_json(described(point)),
        rid=point.rid,
        admitted_on=span.first_day,
        **_same(span),
    )


def continuing(about: Subject, day: date) -> list[Participation]:
    """The member's spans of that point and community that run from the day on without a gap."""
    found: list[Participation] = []
    later = Participation.objects.filter(**_same(about)).overlapping(Period(day))
    for span in later.order_by("first_day"):
        if found and span.first_day != found[-1].period.end:
            break
        found.append(span)
    return found


def require_continuing(about: Subject, day: date) -> list[Participation]:
    if found := continuing(about, day):
        return found
    raise Refused(_("The metering point does not take part on %(day)s.") % {"day": formats.day(day)})


def start(request: GridRequest, first_day: date) -> None:
    enrolment = running_enrolment(request)
    if not continuing(request, first_day):
        if enrolment:
            told = replace(enrolment.data, rid=enrolment.rid)
            take_over_point(enrolment.point, told, enrolment.member, first_day)
        Participation.objects.create(
            tariff=request.tariff,  # type: ignore[misc]
            factor=request.factor or 100,
            static_share_percent=request.static_share_percent,
            notice_months=enrolment.notice_months if enrolment else None,
            first_day=first_day,
            **_same(request),
        )
    if enrolment:
        enrolment.status, enrolment.reason = Status.ACTIVE, ""
        enrolment.save()
    history.update(Member.objects.filter(pk=request.member_id), left_on=None)


def move_start(request: GridRequest, first_day: date) -> None:
    """Of a confirmed registration, which also gets the request's factor."""
    assert request.confirmed_day
    first, *_later = require_continuing(request, request.confirmed_day)
    for status in TaxStatus.objects.filter(point=request.point, first_day=first.first_day):
        status.first_day = first_day
        status.save()
    first.first_day, first.factor = first_day, request.factor or first.factor
    first.save()


def take_over_point(point: MeteringPoint, told: PointData, member: Member, first_day: date) -> None:
    holders = set(point.participations.values_list("member", flat=True))
    # Past days are priced by a plant's type and capacity, so a form does not overwrite a point with a past.
    for name in POINT_FIELDS:
        if not holders or getattr(point, name) in (None, ""):
            setattr(point, name, getattr(told, name))
    point.rid = told.rid or point.rid
    point.save()
    if point.feeds_in and member.pk not in holders:
        TaxStatus.objects.update_or_create(
            point=point, first_day=first_day, defaults={"status": told.tax_status}
        )


def change(request: GridRequest, first_day: date) -> None:
    term = _term(request)
    first, *_later = set_terms(request, first_day, **{term: getattr(request, term)})
    if term == "factor":
        note_choice(first, chosen=request.factor_is_chosen)


def move_change(request: GridRequest, first_day: date) -> None:
    """Of a confirmed change. Days that it no longer covers get their old terms back."""
    assert request.confirmed_day
    if first_day > request.confirmed_day:
        term, before = _term(request), require_continuing(request, request.confirmed_day - ONE_DAY)[0]
        set_terms(request, request.confirmed_day, **{term: getattr(before, term)})
    change(request, first_day)


def _term(request: GridRequest) -> str:
    return "factor" if request.kind == GridRequest.Kind.CHANGE_FACTOR else "static_share_percent"


def note_choice(span: Participation, *, chosen: bool) -> None:
    if chosen or running_enrolment(span):
        enrolment = enrolment_of(span)
        enrolment.factor_is_chosen = chosen
        enrolment.save()


def set_terms(about: Subject, first_day: date, **terms: object) -> list[Participation]:
    """Also in the spans that follow, such as one that starts with a tariff chosen ahead."""
    return [
        change_participation(span, max(first_day, span.first_day), **terms)
        for span in require_continuing(about, first_day)
    ]


def end(request: GridRequest, last_day: date, *, comes_back: bool) -> None:
    cut = continuing(request, last_day + ONE_DAY)
    comes_back = comes_back and bool(cut) and cut[-1].last_day is None
    enrolment = enrolment_of(cut[-1]) if comes_back else running_enrolment(request)
    if enrolment:
        if comes_back:
            for term in ("tariff", "factor", "static_share_percent", "notice_months"):
                setattr(enrolment, term, getattr(cut[-1], term))
        enrolment.status = Status.SUSPENDED if comes_back else Status.ENDED
        enrolment.save()
    for span in cut:
        if span.first_day <= last_day:
            span.last_day = last_day
            span.save()
            continue
        try:
            span.delete()
        except ProtectedError:
            cause = _("The participation from %(day)s has been billed and cannot end before it begins.")
            raise Refused(cause % {"day": formats.day(span.first_day)}) from None
    note_leaving(request.member)


def note_leaving(member: Member) -> None:
    """A member has left with the last day of their last point."""
    to_come = member.enrolments.exclude(status__in=[Status.ACTIVE, *Enrolment.CLOSED])
    if not to_come.exists() and not member.participations.filter(last_day=None).exists():
        member.left_on = member.participations.aggregate(last=Max("last_day"))["last"]
        member.save(update_fields=["left_on"])
