"""Keeps money from being booked twice, by hand and from a statement, whichever comes first."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts.models import Account, Posting
from banking.booking import Booking
from banking.models import BankLine
from core import formats
from core.errors import Refused
from members.models import Member

State = BankLine.State
# From the booking day. People date a posting to the day of the order, or to the day they type it in.
EARLIEST, LATEST = timedelta(days=-7), timedelta(days=21)


def hold_if_posted(bookings: Sequence[tuple[BankLine, Booking]]) -> list[tuple[BankLine, Booking]]:
    """Each posting holds one line at most: one that names its member, else one that names nobody.

    Call it in German and under the ledger's lock, and book the result.
    """
    ordinary = [(line, each) for line, each in bookings if each.state in (State.MATCHED, State.WAITING)]
    by_amount = defaultdict(list)
    for posting in _unclaimed([line for line, _booking in ordinary]) if ordinary else ():
        by_amount[posting.amount_ueur].append(posting)
    pairs = [
        ((booking.member_id is None, abs(posting.day - line.day), line.pk, posting.pk), line, posting)
        for line, booking in ordinary
        for posting in by_amount.get(line.amount_ueur, ())
        if booking.member_id in (None, posting.account.member_id)
        and EARLIEST <= posting.day - line.day <= LATEST
    ]
    held: dict[BankLine, Booking] = {}
    claimed = set()
    for _rank, line, posting in sorted(pairs, key=lambda pair: pair[0]):
        if line not in held and posting not in claimed:
            claimed.add(posting)
            line.posted_by_hand_id = posting.entry_id
            held[line] = Booking(State.HELD, {}, note=_note(posting))
    return [(line, held.get(line, booking)) for line, booking in bookings]


def refuse_if_booked(member: Member, amount_ueur: int, day: date) -> None:
    """A posting by hand may repeat a line of the member, or one that waits on the suspense account."""
    line = BankLine.objects.filter(
        Q(member=member, state__in=BankLine.POSTED) | Q(state=State.WAITING),
        amount_ueur=amount_ueur,
        day__range=(day - LATEST, day - EARLIEST),
    ).last()
    if line:
        text = _(
            "A statement has brought this amount already: %(line)s (%(state)s). "
            "Post it only if it is another payment, and say so."
        )
        raise Refused(text % {"line": line, "state": line.get_state_display()})


def _unclaimed(lines: list[BankLine]) -> QuerySet[Posting]:
    """The members' side of what was posted by hand against the bank, around the days of these lines."""
    days = [line.day for line in lines]
    by_hand = Posting.objects.filter(
        account__kind=Account.Kind.BANK,
        day__range=(min(days) + EARLIEST, max(days) + LATEST),
        entry__cause__startswith="manual:",
    ).exclude(entry__in=BankLine.objects.exclude(posted_by_hand=None).values("posted_by_hand"))
    postings = Posting.objects.filter(entry__in=by_hand.values("entry"), account__kind=Account.Kind.MEMBER)
    return postings.select_related("account__member")


def _note(posting: Posting) -> str:
    assert posting.account.member
    return _("The same amount was posted by hand to member %(number)s, dated %(day)s.") % {
        "number": posting.account.member.number,
        "day": formats.day(posting.day),
    }
