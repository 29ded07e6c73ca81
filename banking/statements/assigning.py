"""What staff decide about bank lines."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import translation
from django.utils.translation import gettext as _

from accounts import ledger
from accounts.ledger import Leg
from accounts.models import Account, Entry
from banking.booking import Booking, book, to_member, to_suspense
from banking.models import BankLine
from banking.statements.handposted import hold_if_posted
from banking.statements.matching import decide
from core.errors import Refused
from members.models import Community, Member, User
from membership import enrolments
from membership.models import Enrolment

State = BankLine.State
OPERATOR_ACCOUNTS = (Account.Kind.BANK_CHARGES, Account.Kind.FUNDS)


def waiting_lines() -> QuerySet[BankLine]:
    return BankLine.objects.filter(state=State.WAITING)


def open_questions() -> QuerySet[BankLine]:
    """The items of a held batch follow their entry."""
    return BankLine.objects.filter(Q(batch=None) | Q(batch__state=State.SPLIT), state=State.HELD)


def book_and_advance(bookings: Sequence[tuple[BankLine, Booking]], user: User | None, today: date) -> None:
    """Book, and after the commit move on the applications that waited for this money."""
    book(bookings, user.pk if user else None)
    if paid := {booking.member_id for _line, booking in bookings if booking.kind == Entry.Kind.TOP_UP}:
        transaction.on_commit(partial(_advance, paid, today))


def _advance(member_ids: set[int | None], today: date) -> None:
    waiting = Enrolment.objects.filter(status=Enrolment.Status.TOP_UP).values("member")
    for member in Member.objects.filter(pk__in=waiting):
        if member.pk in member_ids:
            enrolments.advance(member, today)


def _locked(line: BankLine, *states: str) -> BankLine:
    ledger.lock()
    line.refresh_from_db()
    if line.state not in states:
        words = {"line": line, "state": line.get_state_display()}
        raise Refused(_("This cannot be done for %(line)s, whose state is “%(state)s”.") % words)
    return line


@transaction.atomic
def assign(line: BankLine, to: Member | Community | Account.Kind, *, user: User | None, today: date) -> None:
    """Move a line from the suspense account to a member, a community's funds or an `OPERATOR_ACCOUNTS`."""
    line = _locked(line, State.WAITING)
    if isinstance(to, Member):
        booking = to_member(line, to.pk, State.ASSIGNED)
    elif isinstance(to, Community):
        amounts = {Leg(Account.Kind.FUNDS, None, to.pk): line.amount_ueur}
        booking = Booking(State.ASSIGNED, amounts, community_id=to.pk)
    elif to in OPERATOR_ACCOUNTS:
        with translation.override("de"):
            booking = Booking(State.ASSIGNED, {Leg(to): line.amount_ueur}, note=str(to.label))
    else:
        raise ValueError(f"a bank line cannot be assigned to {to}")
    book_and_advance([(line, booking)], user, today)


@transaction.atomic
def unassign(line: BankLine, *, user: User | None) -> None:
    """Put a line back on the suspense account."""
    line = _locked(line, State.MATCHED, State.ASSIGNED)
    # The same kind again, so that a top-up that is taken back no longer counts as one.
    kind = to_member(line, line.member_id, State.ASSIGNED).kind if line.member_id else Entry.Kind.BANK
    with translation.override("de"):
        note = _("The assignment was undone.")
    book([(line, replace(to_suspense(line, note), kind=kind, text=note))], user.pk if user else None)


@transaction.atomic
def answer(line: BankLine, *, is_duplicate: bool, user: User | None, today: date) -> None:
    """Drop a held line, or book it as a payment of its own. A dropped one can still be booked."""
    line = _locked(line, *([State.HELD] if is_duplicate else [State.HELD, State.DUPLICATE]))
    if line.batch and line.batch.state != State.SPLIT:
        raise Refused(_("Decide on the whole batch, not on one of its items."))
    items = list(line.items.all())
    if is_duplicate:
        book([(each, Booking(State.DUPLICATE, {}, note=each.note)) for each in (line, *items)])
        return
    with translation.override("de"):
        bookings = decide(items or [line])
        if line.posted_by_hand_id:
            line.posted_by_hand = None  # It is free for the line that it does stand for.
        else:
            bookings = hold_if_posted(bookings)
    book_and_advance([*bookings, *([(line, Booking(State.SPLIT, {}))] if items else [])], user, today)
