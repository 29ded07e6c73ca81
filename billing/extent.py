"""How much of the books a verification reads."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import TypeVar

from django.db.models import Min, Model, Q, QuerySet
from django.db.models.functions import Mod

from accounts.models import Entry
from core.days import Period, add_months
from invoices.models import Document

M = TypeVar("M", bound=Model)

# A row is stamped before its transaction commits, so the last verification may not have seen it.
_LONGEST_TRANSACTION = timedelta(hours=1)


@dataclass(frozen=True)
class Extent:
    """Everything, by default."""

    since: datetime | None = None
    months: frozenset[date] = frozenset()
    turn: int = 0
    turns: int = 1

    def by_month(self, rows: QuerySet[M], day_field: str) -> QuerySet[M]:
        if self.since is None:
            return rows
        chosen = Q(pk=None)
        for month in self.months:
            chosen |= Q(**{f"{day_field}__range": (month, Period.month_of(month).last_day)})
        return rows.filter(chosen)

    def by_turn(self, rows: QuerySet[M], time_field: str = "") -> QuerySet[M]:
        """For rows that belong to no month: the new ones, and a share of the others."""
        if self.since is None:
            return rows
        new = Q(**{f"{time_field}__gte": self.since}) if time_field else Q()
        return rows.alias(turn=Mod("pk", self.turns)).filter(new | Q(turn=self.turn))


EVERYTHING = Extent()


def recent_and_in_turn(verified_at: datetime, today: date) -> Extent:
    """The months written to since then, and one more each day, so that N months are read in N days."""
    since = verified_at - _LONGEST_TRANSACTION
    months = set(Entry.objects.filter(recorded_at__gte=since).dates("day", "month"))
    months |= set(Document.objects.filter(file__rendered_at__gte=since).dates("month", "month"))
    first = min(Entry.objects.aggregate(first=Min("day", default=today))["first"], today)
    turns = (today.year - first.year) * 12 + today.month - first.month + 1
    turn = today.toordinal() % turns
    return Extent(since, frozenset({*months, add_months(first, turn)}), turn, turns)
