"""What the statements' balances show: the money at the bank, and statements that are missing."""

from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from banking.models import BankLine, Statement
from core import formats


class Gap(NamedTuple):
    iban: str
    closed_on: date
    opened_on: date
    missing_ueur: int

    def __str__(self) -> str:
        return _(
            "%(iban)s: a statement is missing between %(first)s and %(last)s. "
            "The balance moved by %(amount)s."
        ) % {
            "iban": self.iban,
            "first": formats.day(self.closed_on),
            "last": formats.day(self.opened_on),
            "amount": formats.ueur(self.missing_ueur),
        }


def _with_balances() -> QuerySet[Statement]:
    return Statement.objects.exclude(closing_ueur=None).exclude(last_day=None)


def gaps() -> list[Gap]:
    """Where one statement does not go on from the one before, and no other file has filled the hole."""
    found = []
    latest: dict[str, Statement] = {}
    statements = list(_with_balances().exclude(opening_ueur=None).order_by("first_day", "last_day", "pk"))
    closings = {(each.iban, each.last_day, each.closing_ueur) for each in statements}
    for after in statements:
        before = latest.setdefault(after.iban, after)
        closed_on, opened_on = before.last_day or date.min, after.first_day or date.min
        goes_on = (after.iban, closed_on, after.opening_ueur) in closings
        if closed_on < opened_on and not goes_on:
            between = BankLine.objects.filter(
                iban=after.iban, state__in=BankLine.POSTED, day__gt=closed_on, day__lt=opened_on
            ).aggregate(total=Sum("amount_ueur", default=0))["total"]
            if missing := (after.opening_ueur or 0) - (before.closing_ueur or 0) - between:
                found.append(Gap(after.iban, closed_on, opened_on, missing))
        if (after.last_day or date.min) >= closed_on:
            latest[after.iban] = after
    return found


def last_statements(before: date) -> list[Statement]:
    """For each account, the latest statement that states a closing balance."""
    statements = _with_balances().filter(last_day__lt=before).order_by("last_day", "first_day", "pk")
    return list({each.iban: each for each in statements}.values())
