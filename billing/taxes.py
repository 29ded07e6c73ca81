"""A community's turnover against the small-business limit, and the VAT that it owes or bears."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from itertools import accumulate

from django.db.models import Sum
from django.utils.translation import gettext as _

from accounts.models import Account, Entry, Posting
from core.days import Period
from core.formats import euros
from core.units import CENT, round_to, rounded_eur
from members.models import Community, VatStatus
from members.vat import vat_timelines
from tariffs.models import Rate
from tariffs.rates import Rates

# From this year the limit counts gross amounts, applies to the year before too, and no longer acts in
# retrospect. That is a change of method, not of a figure, so it is not a dated rate.
GROSS_LIMIT_SINCE = 2025
# A few days say little about a year.
_DAYS_BEFORE_FORECASTING = 60
_CHARGED = (Account.Kind.SALES, Account.Kind.SERVICE_FEES, Account.Kind.POOL, Account.Kind.EXTRAS)


class Level(StrEnum):
    FINE = "fine"
    NEAR = "near"
    OVER_LIMIT = "over_limit"
    OVER_TOLERANCE = "over_tolerance"
    OVER_LAST_YEAR = "over_last_year"


@dataclass(frozen=True)
class Turnover:
    """All that a community charged in a year, except membership fees."""

    community: Community
    year: int
    turnover_eur: Decimal
    forecast_eur: Decimal
    limit_eur: Decimal
    tolerated_eur: Decimal
    passed_tolerance_on: date | None
    level: Level

    @property
    def warning(self) -> str:
        """Empty while there is nothing to do."""
        if self.level is Level.FINE:
            return ""
        if self.level is Level.NEAR:
            advice = _("At this pace the year will reach %(forecast)s.")
        elif self.level is Level.OVER_LAST_YEAR:
            advice = _("Last year was over the limit, so it is liable to VAT from 1 January.")
        elif self.level is Level.OVER_LIMIT:
            advice = _("That is tolerated up to %(tolerated)s for this year only. Ask your tax adviser.")
        elif self.year < GROSS_LIMIT_SINCE:
            advice = _("It passed %(tolerated)s, so the whole year is liable to VAT in retrospect.")
        else:
            advice = _("It passed %(tolerated)s on %(day)s and is liable to VAT from that day.")
        text = _(
            "%(community)s has a turnover of %(turnover)s in %(year)d; the small-business limit is %(limit)s."
        )
        return f"{text} {advice}" % {
            "community": self.community.code,
            "year": self.year,
            "turnover": euros(self.turnover_eur),
            "forecast": euros(self.forecast_eur),
            "limit": euros(self.limit_eur),
            "tolerated": euros(self.tolerated_eur),
            "day": self.passed_tolerance_on,
        }


def turnovers(communities: list[Community], year: int) -> list[Turnover]:
    """A community is warned only for as long as its VAT status has not caught up."""
    rates, period = Rates(), Period.year(year)
    limit = rates.on(Rate.Kind.TURNOVER_LIMIT_EUR, period.start)
    tolerated = limit * (100 + rates.on(Rate.Kind.TURNOVER_TOLERANCE_PERCENT, period.start)) / 100
    near = limit * rates.on(Rate.Kind.TURNOVER_WARNING_PERCENT, period.start) / 100
    gross = year >= GROSS_LIMIT_SINCE
    this_year = _charged_by_day(communities, period, gross)
    last_year = _charged_by_day(communities, Period.year(year - 1), gross) if gross else defaultdict(dict)
    statuses = vat_timelines()

    results = []
    for community in communities:
        by_day = this_year[community.pk]
        total = rounded_eur(sum(by_day.values()))
        running = zip(by_day, accumulate(by_day.values()), strict=True)
        passed_on = next((day for day, so_far in running if rounded_eur(so_far) > tolerated), None)
        forecast = _forecast(total, list(by_day), period)
        # Each level that applies, with the day on which being exempt would be wrong or at risk.
        levels = [
            (Level.OVER_LAST_YEAR, rounded_eur(sum(last_year[community.pk].values())) > limit, period.start),
            (
                Level.OVER_TOLERANCE,
                passed_on,
                passed_on if passed_on and gross else min(by_day, default=period.start),
            ),
            (Level.OVER_LIMIT, total > limit, period.last_day),
            (Level.NEAR, total >= near or forecast > limit, period.last_day),
        ]
        status_on = statuses[community.pk].on
        level = next(
            (
                level
                for level, applies, day in levels
                if applies and status_on(day) == VatStatus.Status.EXEMPT
            ),
            Level.FINE,
        )
        limits = (round_to(limit, CENT), round_to(tolerated, CENT))
        results.append(Turnover(community, year, total, forecast, *limits, passed_on, level))
    return results


def _forecast(total_eur: Decimal, days: list[date], year: Period) -> Decimal:
    elapsed = len(Period.inclusive(days[0], days[-1])) if days else 0
    if elapsed < _DAYS_BEFORE_FORECASTING:
        return total_eur
    return round_to(total_eur * len(Period(days[0], year.end)) / elapsed, CENT)


def _charged_by_day(communities: list[Community], period: Period, gross: bool) -> dict[int, dict[date, int]]:
    rows = (
        Posting.objects.filter(
            account__community__in=communities,
            account__kind__in=[*_CHARGED, Account.Kind.VAT] if gross else _CHARGED,
            entry__kind__in=Entry.OF_A_MONTH,
            day__range=(period.start, period.last_day),
        )
        .values_list("account__community", "day")
        .annotate(Sum("amount_ueur"))
        .order_by("day")
    )
    by_day: dict[int, dict[date, int]] = defaultdict(dict)
    for community_id, day, amount in rows:
        by_day[community_id][day] = amount
    return by_day


@dataclass(frozen=True)
class TaxSums:
    charged_eur: Decimal
    reverse_charge_eur: Decimal  # owed by the community on what it bought from businesses
    flat_rate_eur: Decimal  # paid to farmers
    not_deductible_eur: Decimal  # of those two, what fell on days when the community was exempt


def tax_sums(communities: list[Community], period: Period) -> dict[int, TaxSums]:
    kinds = (Account.Kind.VAT, Account.Kind.REVERSE_CHARGE, Account.Kind.FLAT_RATE)
    rows = (
        Posting.objects.filter(
            account__community__in=communities,
            account__kind__in=kinds,
            entry__kind__in=[*Entry.OF_A_MONTH, Entry.Kind.FEE],
            day__gte=period.start,
            day__lt=period.end,
        )
        .values_list("account__community", "account__kind", "day")
        .annotate(Sum("amount_ueur"))
    )
    statuses = vat_timelines()
    sums = {community.pk: [0, 0, 0, 0] for community in communities}
    for community_id, kind, day, amount in rows:
        size = -amount if kind == Account.Kind.FLAT_RATE else amount
        sums[community_id][kinds.index(kind)] += size
        if kind != Account.Kind.VAT and statuses[community_id].on(day) == VatStatus.Status.EXEMPT:
            sums[community_id][3] += size
    return {community_id: TaxSums(*map(rounded_eur, amounts)) for community_id, amounts in sums.items()}
