"""What a day's energy costs: the charges that a sheet, a tax status and the rates come to."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from core.days import Period
from core.units import MILLION, divide


class Kind(StrEnum):
    """In the order of an invoice's lines."""

    ENERGY = "energy"
    GIFT_RECEIVED = "gift_received"
    BASE_FEE = "base_fee"
    SERVICE_FEE = "service_fee"
    GIFT_SERVICE_FEE = "gift_service_fee"
    POOL = "pool"
    EXTRA = "extra"
    MEMBERSHIP_FEE = "membership_fee"
    FEED_IN = "feed_in"
    GIFT_GIVEN = "gift_given"
    BLOCKED = "blocked"

    @property
    def is_credit(self) -> bool:
        """Whether the member supplies this, so that it stands in the credit note."""
        return self in (Kind.FEED_IN, Kind.GIFT_GIVEN)

    def quantity(self, day: date, shared_ukwh: int, gifted_ukwh: int) -> int:
        """What a day is charged for, in millionths of a kWh or, for a base fee, of a month."""
        if self in _ON_GIFTS:
            return gifted_ukwh
        if self is Kind.BASE_FEE:
            length = len(Period.month_of(day))
            return divide(MILLION * day.day, length) - divide(MILLION * (day.day - 1), length)
        return shared_ukwh - gifted_ukwh


_ON_GIFTS = frozenset({Kind.GIFT_RECEIVED, Kind.GIFT_SERVICE_FEE, Kind.GIFT_GIVEN})


class Tax(StrEnum):
    """Why a charge carries the VAT that it does; it decides the note on the document."""

    STANDARD = "standard"
    EXEMPT = "exempt"  # the community is a small business
    OUTSIDE = "outside"
    PRIVATE = "private"  # this one and the next two describe a producer
    REVERSE_CHARGE = "reverse_charge"
    FARMER = "farmer"


@dataclass(frozen=True)
class Charge:
    kind: Kind
    unit_price_ct: Decimal
    tax: Tax
    vat_percent: Decimal = Decimal(0)
    name: str = ""  # of an extra


@dataclass(frozen=True)
class Terms:
    """All charges of one point on one day. The first is the energy's own."""

    charges: tuple[Charge, ...]
    reverse_charge_percent: Decimal = Decimal(0)  # what the community owes the tax office on the feed-in
    monthly: bool = False
    awaits_oemag_price: bool = False

    @property
    def price_ct(self) -> Decimal:
        return self.charges[0].unit_price_ct
