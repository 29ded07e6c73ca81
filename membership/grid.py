"""The one seam towards the grid operator. Whoever learns its answer, a person or a message, calls these.

Repeating a call changes nothing. An answer that contradicts an earlier one is refused, unless it is
brought by `reopen` or `amend`.
"""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import translation
from django.utils.translation import gettext as _

from core import formats
from core.days import ONE_DAY, VIENNA, Period
from core.errors import Refused
from members.models import Community
from membership import mails, spans
from membership.models import Enrolment, GridRequest
from membership.setup import lock
from meteringpoints.models import MeteringPoint, Participation

Kind, State, Cause = GridRequest.Kind, GridRequest.State, GridRequest.Cause
Status = Enrolment.Status


def pending(**filters: Any) -> QuerySet[GridRequest]:
    return GridRequest.objects.filter(state__in=GridRequest.PENDING, **filters)


def due(today: date) -> QuerySet[GridRequest]:
    """What can be sent, or entered in the EDA portal, today. A `wanted_day` may have passed meanwhile."""
    free = Q(waits_for=None) | Q(waits_for__state=State.CONFIRMED)
    requests = GridRequest.objects.filter(free, state=State.OPEN, not_before__lte=today)
    return requests.select_related("point", "community", "member")


def open_request(about: Participation | Enrolment | GridRequest, kind: str, **fields: Any) -> GridRequest:
    """A request about that member, point and community, with the ID of the consent that it rests on."""
    subject = {"member": about.member, "point": about.point, "community": about.community}
    if kind != Kind.REGISTER:
        registered = GridRequest.objects.filter(kind=Kind.REGISTER, state=State.CONFIRMED, **subject).last()
        fields["consent_id"] = registered.consent_id if registered else ""
    return GridRequest.objects.create(
        kind=kind, enrolment=spans.running_enrolment(about), **subject, **fields
    )


@transaction.atomic
def mark_sent(request: GridRequest, consent_id: str = "", *, day: date | None = None) -> None:
    """It can no longer be withdrawn. Also notes a consent ID that arrives ahead of the confirmation.

    `day` is the one that was asked for, if the wanted day had passed.
    """
    _reload(request)
    if request.state == State.WITHDRAWN:
        raise _settled(request)
    if request.state == State.OPEN:
        request.state, request.wanted_day = State.SENT, day or request.wanted_day
    request.consent_id = consent_id or request.consent_id
    request.save()


@transaction.atomic
def confirm(request: GridRequest, day: date, consent_id: str = "") -> None:
    """`day` is the last day of a deregistration, and otherwise the first day with the new terms."""
    _reload(request)
    is_repeat = request.state == State.CONFIRMED and request.confirmed_day == day
    if request.state not in GridRequest.PENDING and not is_repeat:
        raise _settled(request)
    if not is_repeat:
        if request.kind == Kind.REGISTER:
            spans.start(request, day)
        elif request.kind == Kind.DEREGISTER:
            _end(request, day)
        else:
            spans.change(request, day)
    request.state, request.confirmed_day = State.CONFIRMED, day
    request.consent_id = consent_id or request.consent_id
    request.save()
    if request.cause == Cause.JOINING and request.kind == Kind.REGISTER and not is_repeat:
        mails.admitted(request)


@transaction.atomic
def refuse(request: GridRequest, reason: str) -> None:
    """A refused registration goes to staff, who admit it again or refuse the enrolment."""
    _reload(request)
    if request.state == State.REFUSED:
        return
    if request.state not in GridRequest.PENDING:
        raise _settled(request)
    _drop(request, State.REFUSED, reason)


@transaction.atomic
def reopen(request: GridRequest) -> GridRequest:
    """For a completion that a refusal or revocation has overtaken. Returns the request to confirm.

    That is a newer one if staff have asked anew since. What fell with the refusal is asked for again.
    """
    _reload(request)
    if newer := _newer(request):
        if request.kind == Kind.REGISTER and newer.state in GridRequest.PENDING:
            return newer
        raise Refused(_("This answer is to a request that another one has replaced."))
    if request.kind == Kind.REGISTER and not spans.running_enrolment(request):
        raise Refused(_("The grid operator has registered a point whose enrolment is closed."))
    _take_up(request, State.SENT)
    return request


@transaction.atomic
def amend(request: GridRequest, day: date, factor: int | None) -> None:
    """The grid operator's last word on a confirmed registration or change names another day or factor."""
    _reload(request)
    if request.state != State.CONFIRMED or request.kind == Kind.DEREGISTER or _newer(request):
        raise _settled(request)
    request.factor = factor
    if request.kind == Kind.REGISTER:
        spans.move_start(request, day)
    else:
        spans.move_change(request, day)
    request.confirmed_day = day
    request.save()


@transaction.atomic
def withdraw(request: GridRequest) -> None:
    _reload(request)
    if request.state == State.WITHDRAWN:
        return
    if request.state != State.OPEN:
        raise Refused(_("This has gone to the grid operator already and can no longer be withdrawn."))
    _drop(request, State.WITHDRAWN, "")


@transaction.atomic
def revoked(point: MeteringPoint, community: Community, last_day: date) -> None:
    """The member or the grid operator has ended the consent unasked."""
    lock()
    subject = {"point": point, "community": community}
    if GridRequest.objects.filter(cause=Cause.REVOCATION, confirmed_day=last_day, **subject).exists():
        return
    taking_part = Participation.objects.filter(**subject)
    span = taking_part.on(last_day).first() or taking_part.on(last_day + ONE_DAY).first()
    if not span:
        for request in pending(kind=Kind.REGISTER, not_before__lte=last_day, **subject):
            with translation.override("de"):
                _drop(request, State.REFUSED, str(Cause.REVOCATION.label))
    elif spans.continuing(span, last_day + ONE_DAY):
        days = {"wanted_day": last_day, "not_before": last_day}
        confirm(open_request(span, Kind.DEREGISTER, cause=Cause.REVOCATION, **days), last_day)


def raise_remaining_factor(ended: Enrolment | GridRequest, first_day: date) -> None:
    """Ask for 100 % in the one community that the point is left with, unless the member chose its factor."""
    point = ended.point
    left = list(point.participations.overlapping(Period(first_day)).order_by("first_day"))
    if {each.member_id for each in left} != {ended.member_id} or len({e.community_id for e in left}) > 1:
        return
    span, day = left[0], max(first_day, left[0].first_day)
    enrolment = spans.running_enrolment(span)
    claimed = pending(point=point, factor__isnull=False)
    leaving = pending(point=point, community=span.community, kind=Kind.DEREGISTER, wanted_day__lt=day)
    suspended = point.enrolments.filter(status=Status.SUSPENDED)
    if span.factor == 100 or (enrolment and enrolment.factor_is_chosen) or claimed or leaving or suspended:
        return
    days = {"wanted_day": day, "not_before": day - ONE_DAY}
    open_request(span, Kind.CHANGE_FACTOR, cause=Cause.CHANGE, factor=100, **days)


def _reload(request: GridRequest) -> None:
    lock()
    request.refresh_from_db()


def _settled(request: GridRequest) -> Refused:
    state = request.get_state_display()
    if request.confirmed_day:
        state = f"{state}, {formats.day(request.confirmed_day)}"
    return Refused(_("This request is settled already (%(state)s).") % {"state": state})


def _newer(request: GridRequest) -> GridRequest | None:
    same = {name: getattr(request, name) for name in ("member", "point", "community", "kind", "cause")}
    return GridRequest.objects.filter(pk__gt=request.pk, **same).last()


def _take_up(request: GridRequest, state: str) -> None:
    """Undoes `_drop`. A request that a person withdrew has no reason, and stays withdrawn."""
    fallen = GridRequest.objects.filter(waits_for=request, state=State.WITHDRAWN, reason=request.reason)
    for follower in fallen.exclude(reason=""):
        is_wanted = follower.kind != Kind.REGISTER or spans.running_enrolment(follower)
        if is_wanted and not _newer(follower):
            _take_up(follower, State.OPEN)
    request.state, request.reason = state, ""
    request.save()
    if request.kind == Kind.REGISTER and (enrolment := spans.running_enrolment(request)):
        enrolment.status, enrolment.reason, enrolment.doubts, enrolment.holds = (
            Status.GRID_CONSENT,
            "",
            [],
            [],
        )
        enrolment.admitted_on = enrolment.admitted_on or request.created_at.astimezone(VIENNA).date()
        enrolment.save()
    elif (request.kind, request.cause) == (Kind.CHANGE_FACTOR, Cause.JOINING):
        # The registration that this lowering makes room for had stopped waiting for it.
        joining = {"kind": Kind.REGISTER, "cause": Cause.JOINING, "state": State.OPEN, "waits_for": None}
        pending(point=request.point, member=request.member, pk__gt=request.pk, **joining).update(
            waits_for=request
        )


def _end(request: GridRequest, last_day: date) -> None:
    others = pending(member=request.member, point=request.point, community=request.community)
    others = others.exclude(pk=request.pk).exclude(kind=Kind.REGISTER)
    comes_back = request.cause == Cause.SUSPENSION and not others.filter(cause=Cause.NOTICE).exists()
    spans.end(request, last_day, comes_back=comes_back)
    for other in others:
        _drop(other, State.WITHDRAWN, "", room_is_free=True)
    if not comes_back:
        raise_remaining_factor(request, last_day + ONE_DAY)


def _drop(request: GridRequest, state: str, reason: str, *, room_is_free: bool = False) -> None:
    """What waited for it goes ahead if the factor that it needs is free anyway, and otherwise falls too."""
    request.state, request.reason = state, reason
    request.save()
    if request.kind == Kind.REGISTER and (enrolment := request.enrolment):
        if request.cause == Cause.READMISSION:
            enrolment.status = Status.SUSPENDED
        else:
            was_refused = state == State.REFUSED or reason
            enrolment.doubts = [Enrolment.Hold.GRID_REFUSED if was_refused else Enrolment.Hold.ADMISSION]
            enrolment.status, enrolment.holds, enrolment.admitted_on = Status.STAFF, enrolment.doubts, None
        enrolment.reason = reason
        enrolment.save()
    for follower in pending(waits_for=request):
        if room_is_free:
            follower.waits_for = None
            follower.save()
        else:
            _drop(follower, State.WITHDRAWN, reason, room_is_free=request.kind == Kind.REGISTER)
    if request.kind == Kind.REGISTER and (lowering := request.waits_for) and lowering.state == State.OPEN:
        _drop(lowering, State.WITHDRAWN, "")
