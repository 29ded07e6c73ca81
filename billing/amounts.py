"""Which accounts a day's charges, and a statement's lines, are booked to."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from accounts.ledger import Leg
from accounts.models import Account
from core.units import CENT, divide, round_to, to_millionths
from invoices.content import Statement
from tariffs.charges import Kind, Tax, Terms

Books = defaultdict[str, int]
"""Millionths of a euro by kind of account, for one member and one community."""

MEMBER, BLOCKED = Account.Kind.MEMBER.value, Account.Kind.BLOCKED.value

ACCOUNT_OF = {
    Kind.ENERGY: Account.Kind.SALES,
    Kind.GIFT_RECEIVED: Account.Kind.SALES,
    Kind.BASE_FEE: Account.Kind.SALES,
    Kind.SERVICE_FEE: Account.Kind.SERVICE_FEES,
    Kind.GIFT_SERVICE_FEE: Account.Kind.SERVICE_FEES,
    Kind.POOL: Account.Kind.POOL,
    Kind.EXTRA: Account.Kind.EXTRAS,
    Kind.MEMBERSHIP_FEE: Account.Kind.MEMBERSHIP_FEES,
    Kind.FEED_IN: Account.Kind.PURCHASES,
    Kind.GIFT_GIVEN: Account.Kind.PURCHASES,
}


def _move(books: Books, debit: str, credit: str, amount_ueur: int) -> None:
    books[debit] -= amount_ueur
    books[credit] += amount_ueur


def _book_net(books: Books, kind: Kind, amount_ueur: int) -> None:
    if kind is Kind.BLOCKED:
        _move(books, Account.Kind.BLOCKED_TOTAL, BLOCKED, amount_ueur)
    else:
        _move(books, MEMBER, ACCOUNT_OF[kind], -amount_ueur if kind.is_credit else amount_ueur)


def _hundredths(amount: int, factor: Decimal) -> int:
    """`amount` × `factor` ÷ 100: a percentage, or a quantity at a price in cents."""
    numerator, denominator = factor.as_integer_ratio()
    return divide(amount * numerator, denominator * 100)


def book_day(terms: Terms, day: date, shared_ukwh: int, gifted_ukwh: int) -> Books:
    books: Books = defaultdict(int)
    for charge in terms.charges:
        net_ueur = _hundredths(charge.kind.quantity(day, shared_ukwh, gifted_ukwh), charge.unit_price_ct)
        _book_net(books, charge.kind, net_ueur)
        if charge.tax is Tax.STANDARD:
            _move(books, MEMBER, Account.Kind.VAT, _hundredths(net_ueur, charge.vat_percent))
        elif charge.tax is Tax.FARMER:
            _move(books, Account.Kind.FLAT_RATE, MEMBER, _hundredths(net_ueur, charge.vat_percent))
        elif charge.tax is Tax.REVERSE_CHARGE:
            owed_ueur = _hundredths(net_ueur, terms.reverse_charge_percent)
            _move(books, Account.Kind.REVERSE_CHARGE_INPUT, Account.Kind.REVERSE_CHARGE, owed_ueur)
    return books


def book_statement(statement: Statement, reverse_charge_percent: Decimal = Decimal(0)) -> Books:
    books: Books = defaultdict(int)
    for line in statement.invoice.lines + statement.credit.lines + statement.blocked.lines:
        _book_net(books, line.charge.kind, to_millionths(line.amount_eur))
    _move(books, MEMBER, Account.Kind.VAT, to_millionths(statement.invoice.vat_eur))
    _move(books, Account.Kind.FLAT_RATE, MEMBER, to_millionths(statement.credit.vat_eur))
    reversed_eur = sum(
        line.amount_eur for line in statement.credit.lines if line.charge.tax is Tax.REVERSE_CHARGE
    )
    owed_ueur = to_millionths(round_to(reversed_eur * reverse_charge_percent / 100, CENT))
    _move(books, Account.Kind.REVERSE_CHARGE_INPUT, Account.Kind.REVERSE_CHARGE, owed_ueur)
    return books


class Legs(defaultdict[Leg, int]):
    """Collects members' books into the legs of one entry of a community."""

    def __init__(self, community_id: int) -> None:
        super().__init__(int)
        self.community_id = community_id

    def add(self, books: Books, member_id: int, point_id: int | None = None, sign: int = 1) -> None:
        for kind, amount in books.items():
            if kind in (MEMBER, BLOCKED):
                self[Leg(kind, member_id, None, point_id)] += sign * amount
            else:
                self[Leg(kind, None, self.community_id)] += sign * amount
