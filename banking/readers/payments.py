"""What every reader returns."""

import re
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from banking.amounts import MOST_EUR
from core.cells import BadCell, Cell, parse_date
from core.units import CENT, to_millionths

STATEMENT, NOTIFICATION, INTRADAY = "camt.053", "camt.054", "camt.052"
CAMT = (STATEMENT, NOTIFICATION, INTRADAY)

# What banks write for "none", and what a spreadsheet leaves of a long number.
_NO_ID = re.compile(r"not ?provided|nonref|notavail(able)?|n/a|0*|-|\d([.,]\d+)?e\+\d+", re.IGNORECASE)


@dataclass(eq=False)
class Payment:
    """A booked entry, or an item of one, with the fields of `BankLine`. Items sum to their entry."""

    day: date
    amount_ueur: int
    partner_name: str = ""
    partner_iban: str = ""
    text: str = ""
    reference: str = ""
    bank_reference: str = ""
    end_to_end_id: str = ""
    mandate_id: str = ""
    payment_info_id: str = ""
    message_id: str = ""
    is_return: bool = False
    return_reason: str = ""
    instructed_ueur: int | None = None
    fee_ueur: int = 0
    items: list["Payment"] = field(default_factory=list)

    @property
    def details(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "items"}


@dataclass
class Report:
    """What a file says of one account. `iban` is empty if it does not say which."""

    layout: str
    iban: str
    entries: list[Payment]
    currencies: set[str]
    number: str = ""
    first_day: date | None = None
    last_day: date | None = None
    opening_ueur: int | None = None
    closing_ueur: int | None = None
    unbooked: int = 0  # entries that were left out, since the bank has not booked them yet

    def __post_init__(self) -> None:
        days = [entry.day for entry in self.entries]
        self.first_day = min(filter(None, [self.first_day, *days]), default=self.last_day)
        self.last_day = max(filter(None, [self.last_day, self.first_day, *days]), default=None)


def cents_ueur(amount: Decimal) -> int:
    if amount.copy_abs() > MOST_EUR or amount % CENT:
        raise BadCell(_("“%(text)s” is not an amount in whole cents below a billion."), str(amount))
    return to_millionths(amount)


def booking_day(cell: Cell, day_first: bool | None = None) -> date:
    if not 2000 <= (day := parse_date(cell, day_first)).year < 2100:
        raise BadCell(_("“%(text)s” is not between the years 2000 and 2099."), cell)
    return day


def identifier(text: str) -> str:
    return "" if _NO_ID.fullmatch(text) else text


def compact(iban: str) -> str:
    return "".join(iban.split()).upper()


def joined(*texts: str) -> str:
    return " ".join(dict.fromkeys(filter(None, texts)))
