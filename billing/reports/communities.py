"""Reports on energy, tax and the pool, with a row per community."""

from collections import defaultdict
from dataclasses import astuple

from django.db.models import Sum
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from allocation.models import DayShare
from billing.pool import pools_of
from billing.reports.table import Column, Communities, Sheet, eur, kwh, listed
from billing.taxes import Level, tax_sums, turnovers
from core.days import Period
from core.units import from_millionths
from meteringpoints.models import MeteringPoint


def community_column() -> Column:
    return Column("community", capfirst(_("community")))


def energy_balance(chosen: Communities, period: Period) -> Sheet:
    communities = listed(chosen)
    shares = DayShare.objects.filter(
        community__in=communities, day__gte=period.start, day__lt=period.end, status=DayShare.Status.BILLABLE
    )
    sums: dict[tuple[int, str], list[int]] = defaultdict(lambda: [0, 0, 0])
    for community_id, direction, *energies in shares.values_list("community", "point__direction").annotate(
        Sum("measured_ukwh"), Sum("shared_ukwh"), Sum("gifted_ukwh")
    ):
        sums[community_id, direction] = [*map(int, energies)]
    rows = []
    for community in communities:
        consumed, bought, gifted = sums[community.pk, MeteringPoint.Direction.CONSUMPTION]
        fed_in, sold, _given = sums[community.pk, MeteringPoint.Direction.GENERATION]
        rows.append(
            (community.code, *map(from_millionths, (consumed, bought, gifted, fed_in, sold, bought - sold)))
        )
    columns = [
        community_column(),
        kwh("consumed", _("Consumed in all")),
        kwh("bought", _("Taken from the community")),
        kwh("gifted", _("Of that, as a gift")),
        kwh("fed_in", _("Fed in in all")),
        kwh("sold", _("Supplied to the community")),
        kwh("difference", _("Taken less supplied")),
    ]
    return Sheet.of(columns, rows)


def turnover(chosen: Communities, period: Period) -> Sheet:
    levels: dict[str, str] = {
        Level.FINE: _("nothing to do"),
        Level.NEAR: _("near the limit"),
        Level.OVER_LIMIT: _("over the limit"),
        Level.OVER_TOLERANCE: _("over the tolerance"),
        Level.OVER_LAST_YEAR: _("over the limit last year"),
    }
    columns = [
        community_column(),
        eur("turnover", _("Turnover so far")),
        eur("forecast", _("Forecast for the year")),
        eur("limit", _("Small-business limit"), adds_up=False),
        eur("tolerated", _("Tolerated up to"), adds_up=False),
        Column("level", _("Assessment"), choices=levels),
    ]
    rows = (
        (
            each.community.code,
            each.turnover_eur,
            each.forecast_eur,
            each.limit_eur,
            each.tolerated_eur,
            str(each.level),
        )
        for each in turnovers(listed(chosen), period.last_day.year)
    )
    return Sheet.of(columns, rows)


def taxes(chosen: Communities, period: Period) -> Sheet:
    communities = listed(chosen)
    sums = tax_sums(communities, period)
    columns = [
        community_column(),
        eur("vat", capfirst(_("VAT charged"))),
        eur("reverse_charge", capfirst(_("reverse-charge VAT owed"))),
        eur("flat_rate", capfirst(_("flat rate paid to farmers"))),
        eur("not_deductible", _("Not deductible")),
    ]
    return Sheet.of(columns, ((each.code, *astuple(sums[each.pk])) for each in communities))


def pool(chosen: Communities, period: Period) -> Sheet:
    communities = listed(chosen)
    pools = pools_of(communities, before=period.end)
    columns = [
        community_column(),
        eur("paid_in", _("Paid into the pool")),
        eur("tax_costs", _("Tax costs")),
        eur("paid_out", _("Paid from the pool")),
        eur("surplus", _("Surplus of the pool")),
    ]
    found = ((each.code, pools[each.pk]) for each in communities)
    rows = (
        (code, each.total_paid_in_eur, each.tax_costs_eur, each.paid_out_eur, each.surplus_eur)
        for code, each in found
    )
    return Sheet.of(columns, rows)
