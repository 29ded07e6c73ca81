"""What a kWh from an EEG saves on the grid operator's bill. An estimate that is never billed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import models
from django.utils.translation import gettext_lazy as _

from core.days import Period
from tariffs.models import GridSaving, Levy, Rate
from tariffs.rates import Rates


class Part(models.TextChoices):
    GRID_FEE = "grid_fee", _("grid fee")
    ELECTRICITY_LEVY = "electricity_levy", _("electricity levy")
    RENEWABLES_LEVY = "renewables_levy", _("renewables levy")


class Consumer(NamedTuple):
    """All about a consumer in an EEG that the saving depends on."""

    area: str
    grid_level: int = 7
    household: bool = True
    levy_notified: bool = True  # the EEG has notified the tax office


@dataclass(frozen=True)
class Figures:
    grid_savings: Sequence[GridSaving]
    levies: Sequence[Levy]
    rates: Rates

    @classmethod
    def load(cls, period: Period) -> "Figures":
        return cls(
            list(GridSaving.objects.overlapping(period)), list(Levy.objects.overlapping(period)), Rates()
        )


@dataclass(frozen=True)
class PerKwh:
    gross_ct: dict[Part, Decimal]  # only the parts that are known

    @property
    def missing(self) -> list[Part]:
        return [part for part in Part if part not in self.gross_ct]

    @property
    def total_gross_ct(self) -> Decimal:
        return sum(self.gross_ct.values(), Decimal(0))


def saving_per_kwh(figures: Figures, consumer: Consumer, day: date) -> PerKwh:
    """Asks no database. A part without a figure for that day is missing, never taken from another year."""
    vat_percent = figures.rates.on(Rate.Kind.VAT_PERCENT, day)

    def levy_ct(kind: Levy.Kind) -> Decimal | None:
        rows = {row.grid_level: row for row in figures.levies if row.kind == kind and day in row.period}
        if not (row := rows.get(consumer.grid_level) or rows.get(None)):
            return None
        household_ct = row.household_net_ct if consumer.household else None
        return (row.net_ct if household_ct is None else household_ct) * (100 + vat_percent) / 100

    grid = next(
        (row for row in figures.grid_savings if row.area == consumer.area and day in row.period), None
    )
    parts = {
        Part.GRID_FEE: grid.gross_ct(consumer.grid_level) if grid else None,
        Part.ELECTRICITY_LEVY: levy_ct(Levy.Kind.ELECTRICITY) if consumer.levy_notified else Decimal(0),
        Part.RENEWABLES_LEVY: levy_ct(Levy.Kind.RENEWABLES),
    }
    return PerKwh({part: ct for part, ct in parts.items() if ct is not None})
