"""A member's postings with their running balance, and the days that are not posted yet."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum

from accounts.models import Account, Posting
from billing.models import Closing, DayCharge
from core.days import Period
from members.models import Member


@dataclass(frozen=True)
class Line:
    posting: Posting
    balance_ueur: int
    is_difference: bool  # to an earlier posting for the same cause and point


def postings_of(member: Member) -> QuerySet[Posting]:
    return Posting.objects.filter(account__member=member, account__kind=Account.Kind.MEMBER)


def lines(member: Member, period: Period) -> tuple[int, list[Line]]:
    """The balance before the period, and its postings in the order of the days that they belong to."""
    postings = postings_of(member)
    opening_ueur = postings.filter(day__lt=period.start).aggregate(sum=Sum("amount_ueur", default=0))["sum"]
    within = postings.filter(day__gte=period.start, day__lt=period.end)
    ordered = within.select_related("entry__community", "point").order_by("day", "entry_id", "point__number")
    return opening_ueur, list(_running(ordered, opening_ueur))


def _running(postings: Iterable[Posting], balance_ueur: int) -> Iterable[Line]:
    seen = set()
    for posting in postings:
        balance_ueur += posting.amount_ueur
        key = (posting.entry.cause, posting.point_id)
        yield Line(posting, balance_ueur, key in seen)
        seen.add(key)


def charges_of(member: Member, period: Period) -> QuerySet[DayCharge]:
    """Only days on which the member held the point: a charge names its former holder until the next run."""
    held = member.participations.filter(
        Q(last_day=None) | Q(last_day__gte=OuterRef("day")),
        first_day__lte=OuterRef("day"),
        point=OuterRef("point"),
    )
    return DayCharge.objects.filter(Exists(held), member=member, day__gte=period.start, day__lt=period.end)


def previews(member: Member, period: Period) -> QuerySet[DayCharge]:
    """The charges that are not on the account yet, for a period within one month."""
    invoiced = Closing.objects.filter(member=member, month=period.start.replace(day=1)).values("community")
    is_posted = Q(state=DayCharge.State.POSTED) | Q(state=DayCharge.State.MONTHLY, community__in=invoiced)
    return charges_of(member, period).exclude(is_posted)
