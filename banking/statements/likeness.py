"""Whether a payment in a file is one that is stored already."""

import re
from enum import IntEnum
from functools import cached_property, lru_cache
from itertools import accumulate

from banking.models import BankLine, Statement
from banking.readers.payments import CAMT, NOTIFICATION, Payment, Report
from core.headers import fold


class Likeness(IntEnum):
    OTHER = 0
    DOUBTFUL = 1
    UNOPPOSED = 2  # The day and the amount are all there is to go by.
    SAME_PAYER = 3
    SAME_WORDS = 4
    SAME_ID = 5


@lru_cache(maxsize=10_000)
def words(text: str) -> frozenset[str]:
    return frozenset(map(fold, re.findall(r"[^\W_]+", text)))


def _differ(one: str, other: str) -> bool:
    return bool(one and other) and one.casefold() != other.casefold()


def _agree(one: str, other: str) -> bool:
    return bool(one) and one.casefold() == other.casefold()


class Judge:
    """Compares the payments of one report with stored lines of the same day and amount."""

    def __init__(self, report: Report) -> None:
        self.report = report

    def likeness(self, payment: Payment, line: BankLine) -> Likeness:
        earlier = line.statement
        same_layout = earlier.layout == self.report.layout
        other_reference = _differ(payment.bank_reference, line.bank_reference)
        if (same_layout and other_reference) or _differ(payment.partner_iban, line.partner_iban):
            return Likeness.OTHER
        same_reference = _agree(payment.bank_reference, line.bank_reference)
        if not same_reference and (
            _differ(payment.end_to_end_id, line.end_to_end_id)
            or _differ(payment.payment_info_id, line.payment_info_id)
        ):
            return Likeness.OTHER
        by_content = _by_content(payment, line, same_layout)
        if same_reference:
            # Some banks give one reference to several payments, so the content still ranks them.
            return Likeness.SAME_ID if by_content > Likeness.UNOPPOSED else Likeness.SAME_PAYER
        if same_layout and self._adjoins(earlier):
            return Likeness.OTHER
        if _agree(payment.end_to_end_id, line.end_to_end_id):
            return max(by_content, Likeness.SAME_PAYER)
        both_camt = earlier.layout in CAMT and self.report.layout in CAMT
        if both_camt and (other_reference or (same_layout and not self._overlaps(earlier, line))):
            return Likeness.DOUBTFUL
        return by_content

    def _adjoins(self, earlier: Statement) -> bool:
        """One begins with the balance that the other ends on, so they share no entry."""
        report = self.report
        if report.opening_ueur in (None, earlier.opening_ueur) or not (report.first_day and report.last_day):
            return False
        if not (earlier.first_day and earlier.last_day):
            return False
        return (report.opening_ueur == earlier.closing_ueur and report.first_day >= earlier.last_day) or (
            report.closing_ueur is not None
            and report.closing_ueur == earlier.opening_ueur
            and report.last_day <= earlier.first_day
        )

    def _overlaps(self, earlier: Statement, line: BankLine) -> bool:
        """Whether two messages of one kind are known to report the same part of the line's day."""
        if _agree(self.report.number, earlier.number):
            return True
        if self.report.layout == NOTIFICATION:
            return False
        spans = [(each.first_day, each.last_day) for each in (self.report, earlier)]
        if any(line.day not in span for span in spans) or (spans[0] == spans[1] and len(set(spans[0])) > 1):
            return True
        return bool({earlier.opening_ueur, earlier.closing_ueur} & self._balances)

    @cached_property
    def _balances(self) -> set[int]:
        if self.report.opening_ueur is None:
            return set()
        amounts = (entry.amount_ueur for entry in self.report.entries)
        return set(accumulate(amounts, initial=self.report.opening_ueur))


def _by_content(payment: Payment, line: BankLine, same_layout: bool) -> Likeness:
    new, old = (words(f"{each.text} {each.reference}") for each in (payment, line))
    names = words(payment.partner_name), words(line.partner_name)
    same_payer = _agree(payment.partner_iban, line.partner_iban) or (all(names) and names[0] == names[1])
    # Formats add words of their own, or cut a text short, but do not exchange its words.
    other_words = new != old if same_layout else not (new <= old or old <= new)
    other_name = all(names) and not (names[0] <= names[1] or names[1] <= names[0])
    if (new and old and other_words) or (other_name and not same_payer):
        return Likeness.DOUBTFUL
    if same_payer:
        return Likeness.SAME_WORDS if new == old else Likeness.SAME_PAYER
    return Likeness.UNOPPOSED
