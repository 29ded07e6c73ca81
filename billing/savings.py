"""What members have saved on grid fees and levies by buying from an EEG. Shown, never billed."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache, partial

from django.db.models import QuerySet

from allocation.models import DayShare
from core.days import Period
from core.units import CENT, from_millionths, round_to, rounded_kwh
from members.models import Community, Member
from meteringpoints.gridoperators import GridOperators
from meteringpoints.models import MeteringPoint
from tariffs.savings import Consumer, Figures, Part, PerKwh, saving_per_kwh


@dataclass(frozen=True)
class Saving:
    kwh: Decimal  # bought from EEGs
    gross_eur: dict[Part, Decimal]  # only the parts that are known for at least one day
    missing: list[Part]  # not known for some or all of the kWh, so the total is too low

    @property
    def total_eur(self) -> Decimal:
        return sum(self.gross_eur.values(), Decimal("0.00"))


def estimated_saving(member: Member, period: Period) -> Saving:
    # Shares are indexed by point, not by member.
    points = member.participations.values("point")
    found = _savings(DayShare.objects.filter(member=member, point__in=points), period)
    return found.get(member.pk) or _sum([])


def estimated_savings(communities: list[Community], period: Period) -> dict[int, Saving]:
    """By the ID of each member who bought from an EEG among these communities."""
    return _savings(DayShare.objects.filter(community__in=communities), period)


def _savings(shares: QuerySet[DayShare], period: Period) -> dict[int, Saving]:
    rows = shares.filter(
        day__gte=period.start,
        day__lt=period.end,
        status=DayShare.Status.BILLABLE,
        shared_ukwh__gt=0,
        community__kind=Community.Kind.EEG,
        point__direction=MeteringPoint.Direction.CONSUMPTION,
    ).values_list(
        "member", "member__uid", "member__register_number", "point__number", "point__grid_level",
        "community__levy_notified_on", "day", "shared_ukwh",
    )  # fmt: skip
    operators, per_kwh = GridOperators(), cache(partial(saving_per_kwh, Figures.load(period)))
    bought: dict[int, Counter[tuple[Consumer, date]]] = defaultdict(Counter)
    for member_id, uid, register_number, number, grid_level, notified_on, day, ukwh in rows.iterator():
        consumer = Consumer(
            operators.of(number).area,
            grid_level,
            household=not (uid or register_number),
            levy_notified=notified_on is not None and notified_on <= day,
        )
        bought[member_id][consumer, day] += ukwh
    return {
        member_id: _sum([(ukwh, per_kwh(*case)) for case, ukwh in cases.items()])
        for member_id, cases in bought.items()
    }


def _sum(purchases: list[tuple[int, PerKwh]]) -> Saving:
    total_ct: dict[Part, Decimal] = defaultdict(Decimal)
    for ukwh, saving in purchases:
        for part, ct in saving.gross_ct.items():
            total_ct[part] += from_millionths(ukwh) * ct
    return Saving(
        rounded_kwh(sum(ukwh for ukwh, _saving in purchases)),
        {part: round_to(total_ct[part] / 100, CENT) for part in Part if part in total_ct},
        [part for part in Part if any(part not in saving.gross_ct for _ukwh, saving in purchases)],
    )
