"""`{% load millionths %}` shows stored energy and money."""

from django import template

from core import formats
from core.units import divide, from_millionths, rounded_eur

register = template.Library()


@register.filter
def eur(amount_ueur: int) -> str:
    return formats.ueur(amount_ueur)


@register.filter
def exact_eur(amount_ueur: int, places: int = 6) -> str:
    return f"{formats.number(from_millionths(amount_ueur), places)}{formats.NO_BREAK}€"


@register.filter
def signed_eur(amount_ueur: int) -> str:
    """A movement. One of less than half a cent gets more digits, or it would read as nothing."""
    shown = eur(amount_ueur)
    if amount_ueur and not rounded_eur(amount_ueur):
        shown = exact_eur(amount_ueur, 4 if abs(amount_ueur) >= 50 else 6)
    return f"+{shown}" if amount_ueur > 0 else shown


@register.filter
def negated(amount: int) -> int:
    return -amount


@register.filter
def in_kwh(energy_ukwh: int, places: int = 3) -> str:
    """Without the unit."""
    return formats.number(from_millionths(energy_ukwh), places)


@register.filter
def percent_of(part: int, whole: int) -> str:
    return formats.percent(divide(100 * part, whole)) if whole > 0 else "–"
