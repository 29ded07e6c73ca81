"""One member's settled days of a month, as a statement, as day sheets and as what is left to post."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from accounts.ledger import Due
from accounts.models import Entry
from billing.amounts import Legs, book_day, book_statement
from billing.models import DayCharge, StoredTerms
from billing.monthly import month_due
from core.days import Period
from invoices.content import Day, PointSheet, Statement
from invoices.lines import Usage, statement_of
from members.models import Community, Member
from meteringpoints.models import Participation
from tariffs.charges import Terms


class PricedDay(NamedTuple):
    day: date
    terms: Terms
    measured_ukwh: int
    shared_ukwh: int
    gifted_ukwh: int
    amount_ueur: int


@dataclass
class MemberMonth:
    community_id: int
    month: Period
    member: Member
    participations: dict[int, list[Participation]] = field(default_factory=lambda: defaultdict(list))
    days: dict[int, list[PricedDay]] = field(default_factory=lambda: defaultdict(list))  # both by point id

    @property
    def period(self) -> Period:
        """The days of supply; the whole month for a member who turns out to have had none."""
        days = [day.day for days in self.days.values() for day in (days[0], days[-1])]
        return Period.inclusive(min(days), max(days)) if days else self.month

    @cached_property
    def statement(self) -> Statement:
        usages = []
        for point_id, days in self.days.items():
            number = self.participations[point_id][0].point.number
            for _terms, group in groupby(days, key=lambda day: id(day.terms)):
                run = list(group)
                for charge in run[0].terms.charges:
                    quantity = sum(
                        charge.kind.quantity(day.day, day.shared_ukwh, day.gifted_ukwh) for day in run
                    )
                    usages.append(Usage(number, charge, run[0].day, run[-1].day, quantity))
        return statement_of(usages)

    def sheets(self) -> tuple[PointSheet, ...]:
        sheets = (_sheet(self.participations[point_id], days) for point_id, days in self.days.items())
        return tuple(sorted(sheets, key=lambda sheet: (sheet.feeds_in, sheet.point)))

    def rounding(self) -> Due:
        """What brings every account from the sum of the days to the statement."""
        legs = Legs(self.community_id)
        reverse_charge_percent = Decimal(0)
        for days in self.days.values():
            for day in days:
                legs.add(
                    book_day(day.terms, day.day, day.shared_ukwh, day.gifted_ukwh), self.member.pk, sign=-1
                )
                reverse_charge_percent = day.terms.reverse_charge_percent or reverse_charge_percent
        legs.add(book_statement(self.statement, reverse_charge_percent), self.member.pk)
        return month_due(Entry.Kind.ROUNDING, self.month, self.member.pk, legs)


def _sheet(participations: list[Participation], days: list[PricedDay]) -> PointSheet:
    point = participations[0].point
    return PointSheet(
        point=point.number,
        feeds_in=point.feeds_in,
        site=point.site,
        tariffs=tuple(dict.fromkeys(each.tariff.name for each in participations)),
        factors=tuple(dict.fromkeys(each.factor for each in participations)),
        days=tuple(
            Day(
                day.day,
                day.measured_ukwh,
                day.shared_ukwh,
                day.gifted_ukwh,
                day.terms.price_ct,
                day.amount_ueur,
            )
            for day in days
        ),
    )


def load_member_months(community: Community, month: Period, members: Sequence[Member]) -> list[MemberMonth]:
    """For members whose days are all billable."""
    months = {member.pk: MemberMonth(community.pk, month, member) for member in members}
    participations = community.participations.overlapping(month).filter(member__in=months)
    for each in participations.select_related("point", "tariff").order_by("first_day"):
        months[each.member_id].participations[each.point_id].append(each)

    rows = list(
        DayCharge.objects.filter(
            community=community, member__in=months, day__gte=month.start, day__lt=month.end
        )
        .order_by("day")
        .values_list(
            "member", "point", "day", "terms", "measured_ukwh", "shared_ukwh", "gifted_ukwh", "amount_ueur"
        )
    )
    terms = _terms_by_id({row[3] for row in rows})
    for member_id, point_id, day, terms_id, *figures in rows:
        months[member_id].days[point_id].append(PricedDay(day, terms[terms_id], *figures))
    return list(months.values())


def _terms_by_id(ids: Collection[int]) -> dict[int, Terms]:
    return {row.pk: row.terms for row in StoredTerms.objects.filter(pk__in=ids)}
