"""Works out every fee and credit that a member's participations bring, with the day it falls due."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple

from core.days import ONE_DAY, Period, add_months
from core.units import CENT, round_to, split, to_millionths
from tariffs.models import FeeRule


class Stay(NamedTuple):
    """A participation, as far as the fee is concerned."""

    point: str
    community_id: int
    in_beg: bool
    period: Period


class Reason(Enum):
    FEE = auto()
    SHARED_ANEW = auto()
    FIRST_YEAR = auto()
    LOW_VOLUME = auto()
    HIGH_VOLUME = auto()


class Item(NamedTuple):
    """One community's part of a fee or, if negative, of a credit."""

    point: str
    community_id: int
    day: date
    reason: Reason
    amount_eur: Decimal
    taxable: bool
    months: int = 0
    sharers: int = 1


Volumes = Mapping[tuple[str, date], int]
"""Bought or sold ukwh by point and month, for the months in which every day of the point is billable."""


def free_points(points: int, rule: FeeRule) -> int:
    if not rule.free_quota or points < rule.quota_from_points:
        return 0
    relative = Decimal(points) / rule.quota_pivot
    free = rule.quota_share * points + rule.quota_growth * relative.ln() / Decimal(2).ln() * relative
    return min(max(int(round_to(free, Decimal(1))), 0), points)


class Schedule:
    """Of one member. `rules` are in the order of their first days."""

    def __init__(self, stays: Sequence[Stay], rules: Sequence[FeeRule], volumes: Volumes) -> None:
        self._stays, self._rules, self._volumes = stays, rules, volumes
        self._by_point: dict[str, list[Stay]] = defaultdict(list)
        for stay in stays:
            self._by_point[stay.point].append(stay)

    def items(self, until: date) -> list[Item]:
        items: list[Item] = []
        for year in range(min(stay.period.start for stay in self._stays).year, until.year + 1):
            new_year = date(year, 1, 1)
            active = [stay for stay in self._stays if new_year in stay.period]
            points, kinds = sorted({stay.point for stay in active}), {stay.in_beg for stay in active}
            rule = self._rule_on(new_year)
            free = points[: free_points(len(points), rule)] if rule and len(kinds) == 2 else []
            for point in self._by_point.keys() - set(free):
                items += self._fee(point, year)
            for point in points:
                items += self._first_year_credit(point, new_year)
                if rule and kinds == {True}:
                    items += self._volume_items(point, new_year, rule)
        return [item for item in items if item.day <= until and item.amount_eur]

    def _rule_on(self, day: date) -> FeeRule | None:
        return next((rule for rule in reversed(self._rules) if day in rule.period), None)

    def _sharers(self, point: str, year: int) -> dict[date, list[int]]:
        """The communities that share the year's fee, from the point's first day and from each later change.

        One that joins beside the others gets its share. One that the point moves to does not: it has paid.
        """
        stays = self._by_point[point]
        in_beg = {stay.community_id: stay.in_beg for stay in stays}
        spans = [(stay.community_id, stay.period & Period.year(year)) for stay in stays]
        sharers: dict[date, list[int]] = {}
        current: set[int] = set()
        for day in sorted({span.start for _community_id, span in spans if span}):
            active = {community_id for community_id, span in spans if day in span}
            if len(active) > len(current):
                # A newcomer of the same kind as a sharer that was left has taken that one's place.
                left = {in_beg[each] for each in current - active}
                newcomers = sorted(active - current, key=lambda each: (in_beg[each] in left, each))
                current |= set(newcomers[: len(active) - len(current)])
                sharers[day] = sorted(current)
        return sharers

    def _fee(self, point: str, year: int) -> Iterator[Item]:
        sharers = self._sharers(point, year)
        rule = self._rule_on(min(sharers)) if sharers else None
        if rule is None:
            return
        charged: dict[int, Decimal] = {}
        for day, communities in sharers.items():
            for community_id, share in _shares(rule.yearly_eur, communities):
                reason = Reason.SHARED_ANEW if community_id in charged else Reason.FEE
                amount = share - charged.get(community_id, 0)
                yield Item(point, community_id, day, reason, amount, rule.taxable, sharers=len(communities))
                charged[community_id] = share

    def _first_year_credit(self, point: str, new_year: date) -> Iterator[Item]:
        """By the rule that the first fee was charged under, and from those who received it."""
        activated = min(stay.period.start for stay in self._by_point[point])
        rule = self._rule_on(activated)
        if activated.year != new_year.year - 1 or rule is None or not rule.first_year_credit:
            return
        months = activated.month - (activated.day == 1)
        *_earlier, communities = self._sharers(point, activated.year).values()
        for community_id, share in _shares(round_to(rule.yearly_eur * months / 12, CENT), communities):
            yield Item(
                point,
                community_id,
                new_year,
                Reason.FIRST_YEAR,
                -share,
                rule.taxable,
                months,
                len(communities),
            )

    def _volume_items(self, point: str, new_year: date, rule: FeeRule) -> Iterator[Item]:
        keys = ((point, add_months(new_year - ONE_DAY, -back)) for back in range(12))
        volumes = [self._volumes[key] for key in keys if key in self._volumes]
        low = high = 0
        if rule.credit_under_kwh is not None:
            low = sum(ukwh < to_millionths(rule.credit_under_kwh) for ukwh in volumes)
        if rule.surcharge_above_kwh is not None:
            high = sum(ukwh > to_millionths(rule.surcharge_above_kwh) for ukwh in volumes)
        communities = self._sharers(point, new_year.year)[new_year]
        for reason, months, sign in ((Reason.LOW_VOLUME, low, -1), (Reason.HIGH_VOLUME, high, 1)):
            for community_id, share in _shares(round_to(rule.volume_eur * months, CENT), communities):
                yield Item(
                    point,
                    community_id,
                    new_year,
                    reason,
                    sign * share,
                    rule.taxable,
                    months,
                    len(communities),
                )


def _shares(amount_eur: Decimal, communities: list[int]) -> Iterator[tuple[int, Decimal]]:
    cents = split(int(amount_eur / CENT), [1] * len(communities))
    return zip(communities, (each * CENT for each in cents), strict=True)
