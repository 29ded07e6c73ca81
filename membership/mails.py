"""What members are told about joining and leaving."""

from collections.abc import Sequence

from members.mail import queue_mail
from membership.models import Enrolment, GridRequest
from membership.overview import points_of


def admitted(request: GridRequest) -> None:
    """After a member's first confirmed registration and after the last, rather than after each one."""
    member = request.member
    others = member.grid_requests.filter(kind=request.kind, cause=request.cause).exclude(pk=request.pk)
    states = set(others.values_list("state", flat=True))
    if GridRequest.State.CONFIRMED in states and states & set(GridRequest.PENDING):
        return
    assert request.confirmed_day
    points = [
        each for each in points_of(member, request.confirmed_day) if each.status not in Enrolment.CLOSED
    ]
    queue_mail(f"admission:{request.pk}", member.email, "admission", {"points": points}, member)


def refused(enrolments: Sequence[Enrolment]) -> None:
    first = enrolments[0]
    context = {"enrolments": enrolments, "reason": first.reason, "refund_due": first.refund_due}
    queue_mail(f"refusal:{first.pk}", first.member.email, "refusal", context, first.member)


def notice_received(notice: GridRequest) -> None:
    member = notice.member
    queue_mail(f"notice:{notice.pk}", member.email, "notice_received", {"notice": notice}, member)
