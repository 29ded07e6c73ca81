"""Notice. Its record is the deregistration that it opens, with the cause `NOTICE`."""

from collections.abc import Iterable
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from core.days import ONE_DAY
from core.errors import Refused
from members.models import User
from membership import grid, mails, spans
from membership.admission import close
from membership.enrolments import advance
from membership.models import Enrolment, GridRequest
from membership.setup import lock
from meteringpoints.models import Participation


@transaction.atomic
def give_notice(
    participation: Participation, last_day: date, *, today: date, user: User | None = None
) -> GridRequest:
    """The caller checks the earliest day. A notice for another day replaces one that is not sent yet."""
    if last_day < today:
        raise Refused(_("Notice cannot be given for a day that has passed."))
    lock()
    cause = GridRequest.Cause.NOTICE
    for earlier in grid.pending(point=participation.point, community=participation.community, cause=cause):
        if earlier.wanted_day == last_day:
            return earlier
        grid.withdraw(earlier)
    if not spans.continuing(participation, last_day + ONE_DAY):
        raise Refused(_("The participation ends by then anyway."))
    notice = grid.open_request(
        participation,
        GridRequest.Kind.DEREGISTER,
        cause=cause,
        wanted_day=last_day,
        not_before=max(today, last_day - GridRequest.LEAD),
        requested_by=user,
    )
    mails.notice_received(notice)
    return notice


@transaction.atomic
def leave(
    last_days: Iterable[tuple[Participation, date]],
    waiting: Iterable[Enrolment],
    *,
    today: date,
    user: User | None = None,
) -> None:
    """Notice for each point that would run on beyond its day, and an end to those that do not take part."""
    lock()
    for participation, last_day in last_days:
        if spans.continuing(participation, last_day + ONE_DAY):
            give_notice(participation, last_day, today=today, user=user)
    for enrolment in waiting:
        withdraw_enrolment(enrolment, today=today)


def withdraw_notice(notice: GridRequest) -> None:
    """Possible until it is sent to the grid operator."""
    if notice.cause != GridRequest.Cause.NOTICE:
        raise Refused(_("This is not a notice."))
    grid.withdraw(notice)


@transaction.atomic
def withdraw_enrolment(enrolment: Enrolment, *, today: date) -> None:
    """A point that is waiting or suspended leaves without notice."""
    lock()
    close(enrolment, Enrolment.Status.ENDED, today)
    advance(enrolment.member, today)
