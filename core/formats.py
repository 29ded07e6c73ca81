"""Numbers and dates as Austrians write them, for pages and PDFs. The result is German in every language."""

from datetime import date, datetime
from decimal import Decimal
from functools import cache

from babel.dates import get_day_names, get_month_names
from django.utils import timezone
from djmoney.money import Money
from moneyed.l10n import format_money

from core.units import CENT, from_millionths, plain, round_to

NO_BREAK = "\N{NO-BREAK SPACE}"
_AUSTRIAN = str.maketrans(",.-", ".,\N{MINUS SIGN}")


def _exact(value: Decimal | int) -> Decimal:
    if isinstance(value, float):
        raise TypeError("Money and energy are never floats.")
    return Decimal(value)


def number(value: Decimal | int, places: int | None = None) -> str:
    """1.234,56: rounded to `places` decimals, or else with all that the value has."""
    exact = _exact(value)
    shown = plain(exact + 0) if places is None else round_to(exact, Decimal(1).scaleb(-places))
    return f"{shown:,f}".translate(_AUSTRIAN)


def euros(amount: Money | Decimal | int) -> str:
    """1.234,56 €, rounded to the cent."""
    exact = amount.amount if isinstance(amount, Money) else _exact(amount)
    # Rounded here, since Babel would round half to even.
    return format_money(Money(round_to(exact, CENT), "EUR"), locale="de").replace("-", "\N{MINUS SIGN}")


def ueur(amount_ueur: int) -> str:
    """Millionths of a euro as `euros` shows them."""
    return euros(from_millionths(amount_ueur))


def kwh(energy_kwh: Decimal | int) -> str:
    return f"{number(energy_kwh, 3)}{NO_BREAK}kWh"


def cents(price_ct: Decimal | int) -> str:
    """A unit price, never rounded: 8,4485 ct."""
    return f"{number(price_ct)}{NO_BREAK}ct"


def cents_in_euros(price_ct: Decimal | int) -> str:
    """A unit price in euros, never rounded: 12,00 € or 0,125 €."""
    price_eur = _exact(price_ct).scaleb(-2)
    return euros(price_eur) if price_eur == round_to(price_eur, CENT) else f"{number(price_eur)}{NO_BREAK}€"


def percent(value: Decimal | int) -> str:
    return f"{number(value)}{NO_BREAK}%"


def in_fours(identifier: str) -> str:
    """An IBAN or a payment reference in groups of four."""
    compact = "".join(identifier.split())
    return " ".join(compact[start : start + 4] for start in range(0, len(compact), 4))


def day(value: date) -> str:
    return f"{value:%d.%m.%Y}"


def moment(value: datetime) -> str:
    return f"{timezone.localtime(value):%d.%m.%Y %H:%M}"


def days(first_day: date, last_day: date) -> str:
    return day(first_day) if first_day == last_day else f"{day(first_day)} – {day(last_day)}"


@cache
def _weekdays() -> dict[int, str]:
    return {index: name.rstrip(".") for index, name in get_day_names("short", locale="de_AT").items()}


def weekday(value: date) -> str:
    return _weekdays()[value.weekday()]


def month(value: date) -> str:
    """Jänner 2026."""
    return f"{get_month_names(locale='de_AT')[value.month]} {value.year}"
