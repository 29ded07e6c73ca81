"""Sorts a report's payments into those that are stored already, those in doubt, and new ones.

Each stored line stands for one payment at most, so two equal payments on one day both count.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import TypeVar

from banking.models import BankLine
from banking.readers.payments import Payment, Report
from banking.statements.likeness import Judge, Likeness

NEARBY = timedelta(days=4)  # by which two formats may disagree on the booking day

_T = TypeVar("_T")


@dataclass
class Repeats:
    known: dict[Payment, BankLine] = field(default_factory=dict)
    doubtful: dict[Payment, BankLine] = field(default_factory=dict)
    # Stored sums, each with the payments that it turns out to consist of.
    explained: dict[BankLine, list[Payment]] = field(default_factory=dict)

    def covers(self, payment: Payment) -> bool:
        return payment in self.known or payment in self.doubtful


def _grouped(things: Iterable[_T], key: Callable[[_T], Hashable]) -> dict[Hashable, list[_T]]:
    groups = defaultdict(list)
    for each in things:
        groups[key(each)].append(each)
    return groups


def _place(payment: Payment | BankLine) -> Hashable:
    return payment.day, payment.amount_ueur


def _is_sum(payment: Payment | BankLine) -> bool:
    return not (payment.partner_iban or payment.partner_name)


def find_repeats(report: Report, stored: Sequence[BankLine]) -> Repeats:
    """`stored` holds the account's lines from `NEARBY` before the report until `NEARBY` after it."""
    return _Search(report, stored).run()


class _Search:
    def __init__(self, report: Report, stored: Sequence[BankLine]) -> None:
        self.report, self.stored, self.judge = report, stored, Judge(report)
        self.items = _grouped(stored, lambda line: line.batch_id)
        self.found = Repeats()
        self.taken: set[int | None] = set()

    def run(self) -> Repeats:
        entries = self.items.get(None, [])
        self._pair(self.report.entries, entries, Likeness.UNOPPOSED)
        # One format lists a batch as an entry with items, another as its single payments.
        self._pair(self._open_payments(), self._open_lines(), Likeness.UNOPPOSED)
        self._explain_stored_sums()
        self._recognise_new_sums()
        untouched = [each for each in self.report.entries if not any(map(self.found.covers, each.items))]
        self._pair(untouched, entries, Likeness.DOUBTFUL)
        self._pair(self._open_payments(), self._open_lines(), Likeness.DOUBTFUL)
        self._doubt_other_days()
        return self.found

    def _open_payments(self) -> list[Payment]:
        entries = (entry for entry in self.report.entries if not self.found.covers(entry))
        return [each for entry in entries for each in entry.items or [entry] if not self.found.covers(each)]

    def _open_lines(self) -> list[BankLine]:
        return [
            line
            for line in self.stored
            if line.pk not in self.items and not {line.pk, line.batch_id} & self.taken
        ]

    def _pair(self, payments: Iterable[Payment], lines: Iterable[BankLine], least: Likeness) -> None:
        """The likeliest pairs first."""
        places = _grouped((line for line in lines if line.pk not in self.taken), _place)
        # Many members pay the same amount on the first of a month; their IBANs keep the pairs few.
        payers = {place: _grouped(each, lambda line: line.partner_iban) for place, each in places.items()}
        pairs = []
        for payment in payments:
            if self.found.covers(payment) or not (near := payers.get(_place(payment))):
                continue
            by_payer = [*near.get(payment.partner_iban, []), *near.get("", [])]
            for line in by_payer if payment.partner_iban else places[_place(payment)]:
                if (likeness := self._likeness(payment, line)) >= least:
                    pairs.append((likeness, payment, line))
        for likeness, payment, line in sorted(pairs, key=lambda pair: -pair[0]):
            if not self.found.covers(payment) and line.pk not in self.taken:
                self.taken.add(line.pk)
                (self.found.doubtful if likeness == Likeness.DOUBTFUL else self.found.known)[payment] = line
                if likeness > Likeness.DOUBTFUL and payment.items and line.pk not in self.items:
                    self.found.explained[line] = payment.items

    def _likeness(self, payment: Payment, line: BankLine) -> Likeness:
        stored_items = self.items.get(line.pk, [])
        if payment.items and stored_items:
            for name in ("amount_ueur", "partner_iban", "end_to_end_id"):
                new, old = (
                    sorted(getattr(each, name) for each in items) for items in (payment.items, stored_items)
                )
                if all(new) and all(old) and new != old:
                    return Likeness.OTHER
        likeness = self.judge.likeness(payment, line)
        is_batch, was_batch = bool(payment.items), bool(stored_items)
        if (
            is_batch != was_batch
            and (payment if was_batch else line).partner_iban
            and likeness < Likeness.SAME_PAYER
        ):
            return min(likeness, Likeness.DOUBTFUL)
        return likeness

    def _explain_stored_sums(self) -> None:
        for line in filter(_is_sum, self._open_lines()):
            if line.statement.layout == self.report.layout:
                continue
            parts, is_certain = _parts_of(line, self._open_payments())
            (self.found.known if is_certain else self.found.doubtful).update(dict.fromkeys(parts, line))
            if parts:
                self.taken.add(line.pk)
            if is_certain:
                self.found.explained[line] = parts

    def _recognise_new_sums(self) -> None:
        lines = [line for line in self._open_lines() if line.statement.layout != self.report.layout]
        for payment in filter(_is_sum, self._open_payments() if lines else []):
            parts, is_certain = _parts_of(payment, [line for line in lines if line.pk not in self.taken])
            if parts:
                (self.found.known if is_certain else self.found.doubtful)[payment] = parts[0]
                self.taken.update(line.pk for line in parts)

    def _doubt_other_days(self) -> None:
        lines = {
            (line.bank_reference, line.amount_ueur): line
            for line in self.items.get(None, [])
            if line.bank_reference
            and line.pk not in self.taken
            and line.statement.layout != self.report.layout
        }
        for entry in self.report.entries:
            line = lines.get((entry.bank_reference, entry.amount_ueur))
            if line and line.day != entry.day and not any(map(self.found.covers, [entry, *entry.items])):
                self.found.doubtful[entry] = line


_Part = TypeVar("_Part", bound=Payment | BankLine)


def _parts_of(total: Payment | BankLine, others: list[_Part]) -> tuple[list[_Part], bool]:
    """The payments that a sum may consist of, and whether a shared ID proves it."""
    alongside = [
        each for each in others if each.day == total.day and (each.amount_ueur > 0) == (total.amount_ueur > 0)
    ]
    for name in ("payment_info_id", "bank_reference"):
        shared = getattr(total, name)
        if named := [each for each in alongside if shared and getattr(each, name) == shared]:
            return named, sum(each.amount_ueur for each in named) == total.amount_ueur
    batches = _grouped(alongside, lambda each: each.payment_info_id)
    for group in (alongside, *batches.values()):
        if len(group) > 1 and sum(each.amount_ueur for each in group) == total.amount_ueur:
            return group, False
    return [], False
