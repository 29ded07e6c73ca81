"""From quantities to a statement, so that a member can recompute every figure from the page."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from core.units import CENT, round_to, rounded_kwh
from invoices.content import Line, Part, Statement, Vat
from tariffs.charges import Charge, Kind

_ORDER = {kind: position for position, kind in enumerate(Kind)}
_SHOWN_WHEN_ZERO = (Kind.ENERGY, Kind.FEED_IN)


class Usage(NamedTuple):
    """A quantity, in millionths, that a point is charged for over some days."""

    point: str
    charge: Charge
    first_day: date
    last_day: date
    millionths: int


def statement_of(usages: Iterable[Usage]) -> Statement:
    """One line per point and charge."""
    grouped: dict[tuple[str, Charge], list[Usage]] = defaultdict(list)
    for usage in usages:
        grouped[usage.point, usage.charge].append(usage)
    lines = sorted(
        (
            line
            for line in map(_line, grouped.values())
            if line.quantity or line.charge.kind in _SHOWN_WHEN_ZERO
        ),
        key=lambda line: (line.point, _ORDER[line.charge.kind], line.first_day, line.charge.name),
    )
    blocked = [line for line in lines if line.charge.kind is Kind.BLOCKED]
    credit = [line for line in lines if line.charge.kind.is_credit]
    invoice = [line for line in lines if not (line.charge.kind.is_credit or line.charge.kind is Kind.BLOCKED)]
    return Statement(invoice=_part(invoice), credit=_part(credit), blocked=_part(blocked))


def _line(usages: list[Usage]) -> Line:
    charge = usages[0].charge
    quantity = rounded_kwh(sum(usage.millionths for usage in usages))
    return Line(
        point=usages[0].point,
        charge=charge,
        first_day=min(usage.first_day for usage in usages),
        last_day=max(usage.last_day for usage in usages),
        quantity=quantity,
        amount_eur=round_to(quantity * charge.unit_price_ct / 100, CENT),
    )


def _part(lines: list[Line]) -> Part:
    net_by_rate: dict[Decimal, Decimal] = defaultdict(Decimal)
    for line in lines:
        if line.charge.vat_percent:
            net_by_rate[line.charge.vat_percent] += line.amount_eur
    vat = (Vat(rate, net, round_to(net * rate / 100, CENT)) for rate, net in sorted(net_by_rate.items()))
    return Part(tuple(lines), tuple(vat))
