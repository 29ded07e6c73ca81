"""Stores and books what is new in one report."""

from datetime import date

from django.utils import translation

from accounts.models import Entry
from banking.booking import Booking
from banking.models import BankLine, Statement
from banking.readers.payments import STATEMENT, Payment, Report
from banking.statements.assigning import book_and_advance
from banking.statements.handposted import hold_if_posted
from banking.statements.matching import decide
from banking.statements.repeats import NEARBY, Repeats, find_repeats
from members.models import User

State = BankLine.State
_AT_ONCE = 500
_ADDED_LATER = (
    "partner_name", "partner_iban", "text", "reference", "end_to_end_id", "mandate_id", "payment_info_id",
    "message_id", "is_return", "return_reason", "instructed_ueur", "fee_ueur",
)  # fmt: skip


@translation.override("de")
def store(report: Report, statement: Statement, user: User | None, today: date) -> list[list[BankLine]]:
    """For each entry, the lines that it added. Call it under the ledger's lock."""
    if not (report.first_day and report.last_day):
        return []
    near = BankLine.objects.filter(
        iban=statement.iban, day__range=(report.first_day - NEARBY, report.last_day + NEARBY)
    )
    repeats = find_repeats(report, list(near.prefetch_related("statement").order_by("pk")))
    added = _new_lines(report, statement, repeats)

    # A sum that a SEPA order or staff have accounted for stays as it is.
    sums = [line for line in repeats.explained if line.state == State.WAITING]
    items = {part: _line(part, statement, line) for line in sums for part in repeats.explained[line]}
    for entry, lines in zip(report.entries, added, strict=True):
        lines += [items[part] for part in (entry, *entry.items) if part in items]

    new = [line for lines in added for line in lines]
    BankLine.objects.bulk_create([line for line in new if not line.batch], _AT_ONCE)
    BankLine.objects.bulk_create([line for line in new if line.batch], _AT_ONCE)
    decided = decide([line for line in new if line.state == State.WAITING] + _complete(repeats, statement))
    splits = [(line, Booking(State.SPLIT, {})) for line in sums]
    book_and_advance([*splits, *hold_if_posted(decided)], user, today)
    return added


def _line(
    payment: Payment, statement: Statement, batch: BankLine | None = None, resembles: BankLine | None = None
) -> BankLine:
    state = State.SPLIT if payment.items else State.WAITING
    return BankLine(
        statement=statement,
        iban=statement.iban,
        batch=batch,
        resembles=resembles,
        state=State.HELD if resembles else state,
        **payment.details,
    )


def _new_lines(report: Report, statement: Statement, repeats: Repeats) -> list[list[BankLine]]:
    added: list[list[BankLine]] = []
    for entry in report.entries:
        if entry in repeats.known or not entry.amount_ueur:
            added.append([])
        elif any(map(repeats.covers, entry.items)):
            rest = (item for item in entry.items if item not in repeats.known)
            added.append([_line(item, statement, resembles=repeats.doubtful.get(item)) for item in rest])
        else:
            line = _line(entry, statement, resembles=repeats.doubtful.get(entry))
            added.append([line, *(_line(item, statement, line, line.resembles) for item in entry.items)])
    return added


def _complete(repeats: Repeats, statement: Statement) -> list[BankLine]:
    """Add what this file knows better to the stored lines. Returns those that deserve another try."""
    changed, waiting = [], []
    for payment, line in repeats.known.items():
        if payment.amount_ueur != line.amount_ueur:
            continue
        learnt = [name for name in _ADDED_LATER if getattr(payment, name) and not getattr(line, name)]
        for name in learnt:
            setattr(line, name, getattr(payment, name))
        # A statement's number and balances are what tells the next equal payment from this one.
        is_confirmed = statement.layout == STATEMENT != line.statement.layout
        if is_confirmed:
            line.statement, line.bank_reference = statement, payment.bank_reference
        if learnt or is_confirmed:
            changed.append(line)
        if learnt and line.state == State.WAITING and line not in repeats.explained:
            waiting.append(line)
    BankLine.objects.bulk_update(changed, [*_ADDED_LATER, "statement", "bank_reference"], _AT_ONCE // 10)
    causes = [line.cause for line in waiting]
    undone = set(Entry.objects.filter(cause__in=causes, revision__gt=1).values_list("cause", flat=True))
    return [line for line in waiting if line.cause not in undone]
