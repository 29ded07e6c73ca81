"""What a message says, whatever its version. Reading gives these, and writing takes them."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from core.days import Period

NAMESPACE_STEM = "http://www.ebutilities.at/schemata/"
ENERGY_DATA, SEND_ERROR = "DATEN_CRMSG", "EDASendError"


@dataclass(frozen=True, kw_only=True)
class Header:
    code: str
    sender: str
    receiver: str
    message_id: str
    conversation_id: str
    created_at: datetime
    is_simulated: bool = False

    @property
    def verb(self) -> str:
        """Such as ANTWORT, of ANTWORT_ECON."""
        return self.code.partition("_")[0]

    @property
    def topic(self) -> str:
        """Such as ECON, of ANTWORT_ECON."""
        return self.code.partition("_")[2]


@dataclass(frozen=True, kw_only=True)
class Slice:
    """A point's terms in a community for a span of days."""

    point: str
    period: Period
    activated_on: date
    direction: str = ""
    factor: int | None = None
    share: Decimal | None = None
    consent_id: str = ""


@dataclass(frozen=True, kw_only=True)
class Content:
    header: Header
    point: str = ""
    ec_id: str = ""
    consent_id: str = ""
    original_id: str = ""  # the message that it answers
    codes: tuple[int, ...] = ()
    approval_url: str = ""
    last_day: date | None = None  # of a consent
    window: Period | None = None  # of a request for data or for the list
    slices: tuple[Slice, ...] = ()
    reason: str = ""
