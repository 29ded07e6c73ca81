"""Dated rates: the ones a new installation starts with, and how to look them up."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import connection
from django.utils.translation import gettext as _

from core.errors import Refused
from core.spans import Timeline
from core.units import plain
from tariffs.models import Rate

_FROM_THE_START = date(2000, 1, 1)
STARTING_RATES: dict[str, list[tuple[date, str]]] = {
    Rate.Kind.VAT_PERCENT: [(_FROM_THE_START, "20")],
    Rate.Kind.FARMER_PERCENT: [(_FROM_THE_START, "13")],
    Rate.Kind.RESERVE_PERCENT: [(_FROM_THE_START, "20")],
    Rate.Kind.MISMATCH_KWH: [(_FROM_THE_START, "0.001")],
    Rate.Kind.PROVISIONAL_DAYS: [(_FROM_THE_START, "15")],
    Rate.Kind.TURNOVER_LIMIT_EUR: [(_FROM_THE_START, "35000"), (date(2025, 1, 1), "55000")],
    Rate.Kind.TURNOVER_TOLERANCE_PERCENT: [(_FROM_THE_START, "15"), (date(2025, 1, 1), "10")],
    Rate.Kind.TURNOVER_WARNING_PERCENT: [(_FROM_THE_START, "80")],
    Rate.Kind.REMINDER_DAYS: [(_FROM_THE_START, "20")],
    Rate.Kind.SUSPENSION_DAYS: [(_FROM_THE_START, "5")],
    Rate.Kind.READMISSION_DAYS: [(_FROM_THE_START, "30")],
    Rate.Kind.LARGE_CONSUMER_KWH: [(_FROM_THE_START, "100")],
    Rate.Kind.LARGE_PV_KW: [(_FROM_THE_START, "25")],
    Rate.Kind.LARGE_WIND_KW: [(_FROM_THE_START, "100")],
    Rate.Kind.SHARED_KWH_CT: [(_FROM_THE_START, "10")],
    Rate.Kind.DEFAULT_SAVING_CT: [(_FROM_THE_START, "3")],
    Rate.Kind.LEAST_GAIN_PERCENT: [(_FROM_THE_START, "0.5")],
}


def add_starting_rates(**_signal: Any) -> None:
    """Fill in each kind that has no row yet, leaving whatever staff have entered alone."""
    if Rate._meta.db_table not in connection.introspection.table_names():
        return
    present = set(Rate.objects.values_list("kind", flat=True))
    Rate.objects.bulk_create(
        Rate(kind=kind, first_day=first_day, value=Decimal(value))
        for kind, changes in STARTING_RATES.items()
        if kind not in present
        for first_day, value in changes
    )


class Rates:
    """All rates, read once."""

    def __init__(self) -> None:
        rows = list(Rate.objects.all())
        self._timelines = {
            kind: Timeline((row.first_day, plain(row.value)) for row in rows if row.kind == kind)
            for kind in Rate.Kind
        }

    def find(self, kind: Rate.Kind, day: date) -> Decimal | None:
        return self._timelines[kind].on(day)

    def on(self, kind: Rate.Kind, day: date) -> Decimal:
        value = self.find(kind, day)
        if value is None:
            raise Refused(_("No rate “%(kind)s” is entered for %(day)s.") % {"kind": kind.label, "day": day})
        return value
