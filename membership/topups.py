"""The top-ups that must arrive before a point is registered."""

from decimal import Decimal

from django.db.models import Max, QuerySet, Sum

from accounts.models import Account, Entry, Posting
from core.units import rounded_eur
from members.models import Member, Operator
from membership.models import Enrolment
from membership.setup import operator_settings


def extra_top_up_eur(point_count: int, operator: Operator) -> Decimal:
    return max(point_count - operator.included_points, 0) * Decimal(operator.extra_point_eur)


def top_up_choices(point_count: int) -> list[Decimal]:
    """The whole amounts in EUR that an applicant with this many points can choose from, lowest first."""
    operator = operator_settings()
    bases = {operator.first_top_up_eur, operator.larger_top_up_eur or operator.first_top_up_eur}
    return sorted(base + extra_top_up_eur(point_count, operator) for base in bases)


def topped_up_ueur(member: Member) -> int:
    postings = Posting.objects.filter(
        account__member=member, account__kind=Account.Kind.MEMBER, entry__kind=Entry.Kind.TOP_UP
    )
    return postings.aggregate(total=Sum("amount_ueur"))["total"] or 0


def awaited_ueur(enrolments: QuerySet[Enrolment]) -> int:
    """What all of a member's top-ups together must reach for these enrolments to go on."""
    return enrolments.aggregate(most=Max("top_ups_ueur"))["most"] or 0


def top_up_missing_eur(member: Member) -> Decimal:
    """The amount for the payment code; zero if no point waits for money."""
    waiting = member.enrolments.filter(status=Enrolment.Status.TOP_UP)
    return rounded_eur(max(awaited_ueur(waiting) - topped_up_ueur(member), 0))
