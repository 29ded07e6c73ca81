"""What keeps days from being posted and members from being invoiced."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from allocation.models import Finding
from billing.models import DayCharge, StoredTerms
from core.days import Period, list_days
from members.models import Community, Member
from meteringpoints.models import MeteringPoint

MISMATCH, NO_OEMAG_PRICE = "mismatch", "no_oemag_price"


@dataclass(frozen=True)
class Wait:
    """Days of one point that wait for one cause: a `DayCharge.State`, `MISMATCH` or `NO_OEMAG_PRICE`."""

    community: Community
    member: Member
    point: MeteringPoint
    cause: str
    days: tuple[date, ...]

    @property
    def explanation(self) -> str:
        if self.cause == MISMATCH:
            return _("the grid operator's figure differs from ours")
        if self.cause == NO_OEMAG_PRICE:
            return _("the month's OeMAG price is not entered")
        return str(DayCharge.State(self.cause).label)

    def __str__(self) -> str:
        return _("%(community)s, member %(member)s, %(point)s, %(days)s: %(cause)s") % {
            "community": self.community.code,
            "member": self.member,
            "point": self.point,
            "days": list_days(self.days),
            "cause": self.explanation,
        }


def waiting_days() -> list[Wait]:
    """The settled days that could not be posted."""
    return _collect(_rows(DayCharge.objects.exclude(state__in=DayCharge.BILLABLE)))


def waiting_for(member: Member) -> list[Wait]:
    """The settled days that could not be posted to this member's account."""
    return _collect(_rows(DayCharge.objects.filter(member=member).exclude(state__in=DayCharge.BILLABLE)))


def holds(community: Community, month: Period) -> list[Wait]:
    """All that holds back invoices of a month whose every day is settled."""
    within = Q(community=community, day__gte=month.start, day__lt=month.end)
    charges = DayCharge.objects.filter(within)
    rows = _rows(charges.exclude(state__in=DayCharge.BILLABLE))

    terms = StoredTerms.objects.filter(pk__in=charges.values("terms"))
    not_final = charges.filter(terms__in=[row.pk for row in terms if row.terms.awaits_oemag_price])
    rows += [(*row[:3], NO_OEMAG_PRICE, row[4]) for row in _rows(not_final)]

    mismatches = Finding.objects.filter(within, kind=MISMATCH)
    rows += mismatches.values_list("community", "member", "point", "kind", "day")
    return _collect(rows)


def _rows(charges: QuerySet[DayCharge]) -> list[tuple[int, int, int, str, date]]:
    return list(charges.values_list("community", "member", "point", "state", "day"))


def _collect(rows: Iterable[tuple[int, int, int, str, date]]) -> list[Wait]:
    """Group by point and cause. Points that merely wait for others come last."""
    days: dict[tuple[int, int, int, str], set[date]] = defaultdict(set)
    for community_id, member_id, point_id, cause, day in rows:
        days[community_id, member_id, point_id, cause].add(day)
    communities = Community.objects.in_bulk({key[0] for key in days})
    members = Member.objects.in_bulk({key[1] for key in days})
    points = MeteringPoint.objects.in_bulk({key[2] for key in days})
    waits = [
        Wait(communities[community_id], members[member_id], points[point_id], cause, tuple(sorted(its_days)))
        for (community_id, member_id, point_id, cause), its_days in days.items()
    ]
    return sorted(
        waits,
        key=lambda wait: (wait.community.code, wait.cause == DayCharge.State.WAITING, wait.point.number),
    )
