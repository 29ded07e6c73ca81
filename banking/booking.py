"""Where the money of a bank line goes in the ledger."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from accounts import ledger
from accounts.ledger import Due, Leg
from accounts.models import Account, Entry
from banking.models import BankLine

_LINES_AT_ONCE = 500


@dataclass(frozen=True)
class Booking:
    """The other side of a line: `amounts` sum to its amount, and the bank account takes the opposite.

    `text` stands on the member's account, and `note` tells staff why. Both are stored, so they are German.
    """

    state: BankLine.State
    amounts: Mapping[Leg, int]
    kind: Entry.Kind = Entry.Kind.BANK
    member_id: int | None = None
    community_id: int | None = None
    text: str = ""
    note: str = ""


def to_suspense(line: BankLine, note: str = "") -> Booking:
    return Booking(BankLine.State.WAITING, {Leg(Account.Kind.SUSPENSE): line.amount_ueur}, note=note)


def to_member(line: BankLine, member_id: int, state: BankLine.State, note: str = "") -> Booking:
    kind = Entry.Kind.TOP_UP if line.amount_ueur > 0 and not line.is_return else Entry.Kind.BANK
    return Booking(state, {Leg(Account.Kind.MEMBER, member_id): line.amount_ueur}, kind, member_id, note=note)


def book(bookings: Sequence[tuple[BankLine, Booking]], user_id: int | None = None) -> None:
    """Post each stored line as given. For one that was posted before, a further entry moves its money."""
    dues = []
    for line, booking in bookings:
        # Money that is taken back from a community is an entry of that community too.
        community_id = booking.community_id or line.community_id
        line.state, line.note = booking.state, booking.note
        line.member_id, line.community_id = booking.member_id, booking.community_id
        amounts = dict(booking.amounts)
        if booking.state in BankLine.POSTED:
            amounts[Leg(Account.Kind.BANK)] = -line.amount_ueur
        text = booking.text[: Entry.MOST_TEXT]
        dues.append(Due(line.cause, booking.kind, line.day, amounts, community_id, text, user_id))
    ledger.post(dues)
    lines = [line for line, _booking in bookings]
    BankLine.objects.bulk_update(
        lines, ["state", "note", "member", "community", "posted_by_hand"], _LINES_AT_ONCE
    )
