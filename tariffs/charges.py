"""What a day's energy costs: the charges that a sheet, a tax status and the rates come to."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum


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
