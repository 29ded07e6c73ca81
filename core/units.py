"""Exact units. Energy is whole millionths of a kWh (`ukwh`), money whole millionths of a euro (`ueur`).

All rounding in Teilstrom happens in this module, half away from zero.
"""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal

MILLION = 1_000_000
CENT = Decimal("0.01")
CENT_UEUR = MILLION // 100
WATT_HOUR = Decimal("0.001")


def divide(numerator: int, denominator: int) -> int:
    """The rounded quotient, for a positive denominator."""
    magnitude = (2 * abs(numerator) + denominator) // (2 * denominator)
    return magnitude if numerator >= 0 else -magnitude


def split(total: int, weights: Sequence[int]) -> list[int]:
    """`total` in whole parts, in proportion to the weights. The largest remainders get the rest."""
    whole = sum(weights)
    parts = [divmod(total * weight, whole) for weight in weights]
    rest = total - sum(part for part, _remainder in parts)
    favoured = set(sorted(range(len(parts)), key=lambda index: -parts[index][1])[:rest])
    return [part + (index in favoured) for index, (part, _remainder) in enumerate(parts)]


def round_to(value: Decimal, step: Decimal) -> Decimal:
    # Adding zero turns -0.00 into 0.00.
    return value.quantize(step, ROUND_HALF_UP) + 0


def from_millionths(millionths: int) -> Decimal:
    """kWh or euros with all six decimals."""
    return Decimal(millionths).scaleb(-6)


def to_millionths(value: Decimal) -> int:
    return int(round_to(value.scaleb(6), Decimal(1)))


def rounded_eur(amount_ueur: int) -> Decimal:
    return round_to(from_millionths(amount_ueur), CENT)


def rounded_kwh(energy_ukwh: int) -> Decimal:
    return round_to(from_millionths(energy_ukwh), WATT_HOUR)


def plain(value: Decimal) -> Decimal:
    """The same number without trailing zeros or an exponent: 10.000 becomes 10."""
    return Decimal(f"{value.normalize():f}")
