"""The dashboard's warnings that read every member's days and a year of postings.

For a small club they are worked out on the spot. For more members the night does it ahead.
"""

from datetime import date
from hashlib import sha256
from typing import Any, NamedTuple

from django.core.cache import cache
from django.core.cache.backends.locmem import LocMemCache
from django.utils.translation import get_language

from accounts.models import Entry
from billing.reach import Reach, reaches
from billing.taxes import Level, turnovers
from core.units import rounded_eur
from members.models import User, VatStatus
from staff.scope import Scope
from tariffs.models import Rate
from tariffs.rates import Rates

MOST_MEMBERS_ON_THE_SPOT = 500
# In memory: writing to the shared cache would make the dashboard wait for a job that holds SQLite's lock.
_recent = LocMemCache("dashboard", {"TIMEOUT": 120})


class LedgerWarnings(NamedTuple):
    low_balances: int
    turnover: list[str]
    is_from_the_night: bool = False


def ledger_warnings(scope: Scope, today: date) -> LedgerWarnings:
    """Today's stored ones, or else those of now. Any new ledger entry makes the latter stale at once."""
    day, *stored = cache.get(_key(scope), [None])
    if day == today:
        return LedgerWarnings(*stored)._replace(is_from_the_night=True)
    latest = Entry.objects.order_by("pk").values_list("pk", "recorded_at").last()
    key = f"{_key(scope)}:{hash((today, latest))}"
    found: Any = _recent.get_or_set(key, lambda: _worked_out(scope, today))
    return found


def store_ledger_warnings(today: date) -> None:
    """For each of the staff who sees many members. They hold until the day ends."""
    scopes = map(Scope.of, User.objects.filter(is_active=True, is_staff=True))
    for key, scope in {_key(scope): scope for scope in scopes}.items():
        if scope.members().count() > MOST_MEMBERS_ON_THE_SPOT:
            found = _worked_out(scope, today)
            cache.set(key, [today, found.low_balances, found.turnover], timeout=None)


def _key(scope: Scope) -> str:
    communities = "all" if scope.community_ids is None else sorted(scope.community_ids)
    view = sha256(f"{communities}, {scope.member_id}".encode()).hexdigest()
    return f"ledger-warnings:{get_language()}:{view}"


def _worked_out(scope: Scope, today: date) -> LedgerWarnings:
    exempt = scope.communities().filter(vat_statuses__status=VatStatus.Status.EXEMPT).distinct()
    found = [each for each in turnovers(list(exempt), today.year) if each.warning]
    found.sort(key=lambda each: each.level is Level.NEAR)
    return LedgerWarnings(len(low_reaches(scope, today)), [each.warning for each in found])


def low_days(today: date) -> int:
    return int(Rates().on(Rate.Kind.REMINDER_DAYS, today))


def low_reaches(scope: Scope, today: date) -> list[tuple[int, Reach]]:
    """Member ids, the deepest in debt first."""
    days = low_days(today)
    low = [
        (member_id, reach)
        for member_id, reach in reaches(scope.members(), today).items()
        if rounded_eur(reach.left_ueur) < 0 or (reach.days is not None and reach.days < days)
    ]
    return sorted(low, key=lambda each: (each[1].days or 0, each[1].left_ueur))
