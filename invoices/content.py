"""The snapshot that a document is issued with. Its PDF reads nothing else.

Amounts are euros to the cent. Within a part they are positive; `total_eur` is positive when the member pays.
"""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from core.days import Period
from tariffs.charges import Charge, Tax


class Kind(StrEnum):
    INVOICE = "invoice"
    CORRECTION = "correction"
    CANCELLATION = "cancellation"
    FEE = "fee"
    FEE_CORRECTION = "fee_correction"

    @property
    def reverses(self) -> bool:
        return self in (Kind.CORRECTION, Kind.CANCELLATION, Kind.FEE_CORRECTION)


@dataclass(frozen=True)
class Party:
    name: str
    street: str
    postcode: str
    town: str
    email: str = ""
    phone: str = ""
    uid: str = ""
    register_number: str = ""


@dataclass(frozen=True)
class Line:
    point: str
    charge: Charge
    first_day: date
    last_day: date
    quantity: Decimal  # kWh; months for a base fee; a count for a membership fee
    amount_eur: Decimal


@dataclass(frozen=True)
class Vat:
    percent: Decimal
    net_eur: Decimal
    vat_eur: Decimal


@dataclass(frozen=True)
class Part:
    """The invoice part (what the member owes) or the credit note (what the member supplied)."""

    lines: tuple[Line, ...] = ()
    vat: tuple[Vat, ...] = ()  # one per rate above zero

    @property
    def net_eur(self) -> Decimal:
        return sum((line.amount_eur for line in self.lines), Decimal("0.00"))

    @property
    def vat_eur(self) -> Decimal:
        return sum((rate.vat_eur for rate in self.vat), Decimal("0.00"))

    @property
    def gross_eur(self) -> Decimal:
        return self.net_eur + self.vat_eur


@dataclass(frozen=True)
class Statement:
    """All that one member owes to, and is owed by, one community for a period."""

    invoice: Part = Part()
    credit: Part = Part()
    blocked: Part = Part()  # the tax reserve: worked out like lines, shown beside the total, not in it

    @property
    def total_eur(self) -> Decimal:
        return self.invoice.gross_eur - self.credit.gross_eur


@dataclass(frozen=True)
class Day:
    day: date
    measured_ukwh: int  # before the factor
    shared_ukwh: int  # bought or sold, gifts included
    gifted_ukwh: int
    price_ct: Decimal  # of the energy alone, net
    amount_ueur: int  # as posted to the account, gross; positive is the member's credit


@dataclass(frozen=True)
class PointSheet:
    point: str
    feeds_in: bool
    site: str
    tariffs: tuple[str, ...]
    factors: tuple[int, ...]
    days: tuple[Day, ...]


@dataclass(frozen=True)
class Movement:
    label: str
    amount_eur: Decimal


@dataclass(frozen=True)
class AccountExtract:
    """The member's account over the document's `month`: opening plus movements gives closing."""

    opening_eur: Decimal
    movements: tuple[Movement, ...]
    closing_eur: Decimal
    balance_eur: Decimal  # this and the next: on the day of issue
    blocked_eur: Decimal


@dataclass(frozen=True)
class TopUp:
    """Where the member pays money in."""

    account_holder: str
    iban: str
    reference: str


@dataclass(frozen=True)
class Note:
    tax: Tax
    text: str


@dataclass(frozen=True)
class Reference:
    number: str
    issued_on: date


@dataclass(frozen=True)
class Content:
    kind: Kind
    number: str
    issued_on: date  # also the day on which the total is due and settled through the account
    first_day: date
    last_day: date
    community: Party
    member: Party
    member_number: str
    statement: Statement
    notes: tuple[Note, ...] = ()
    sheets: tuple[PointSheet, ...] = ()
    account: AccountExtract | None = None
    top_up: TopUp | None = None
    # A correction or cancellation reverses an earlier statement, and names the documents that made it.
    reverses: Statement = Statement()
    refers_to: tuple[Reference, ...] = ()
    reason: str = ""

    @property
    def month(self) -> Period:
        return Period.month_of(self.first_day)

    @property
    def total_eur(self) -> Decimal:
        return self.statement.total_eur - self.reverses.total_eur

    @property
    def vat_eur(self) -> Decimal:
        """What the community charges; a farmer's flat rate is not in it."""
        return self.statement.invoice.vat_eur - self.reverses.invoice.vat_eur
