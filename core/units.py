"""Exact units. Energy is whole millionths of a kWh (`ukwh`), money whole millionths of a euro (`ueur`).

All rounding in Teilstrom happens in this module, half away from zero.
"""

from decimal import ROUND_HALF_UP, Decimal

MILLION = 1_000_000
CENT = Decimal("0.01")
WATT_HOUR = Decimal("0.001")


def divide(numerator: int, denominator: int) -> int:
    """The rounded quotient, for a positive denominator."""
    magnitude = (2 * abs(numerator) + denominator) // (2 * denominator)
    return magnitude if numerator >= 0 else -magnitude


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
