"""A month of days, each with the worst state of the points that the member held on it."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.db import models
from django.utils.translation import pgettext_lazy

from allocation.models import DayShare
from core import formats
from core.days import Period
from meteringpoints.models import Participation


class State(models.TextChoices):
    """From best to worst."""

    COMPLETE = "complete", pgettext_lazy("calendar", "complete")
    PROVISIONAL = "provisional", pgettext_lazy("calendar", "provisional")
    MISSING = "missing", pgettext_lazy("calendar", "values missing")

    @property
    def sign(self) -> str:
        return {State.COMPLETE: "•", State.PROVISIONAL: "?", State.MISSING: "×"}[self]


_STATE_OF: dict[str, State] = {
    DayShare.Status.BILLABLE: State.COMPLETE,
    DayShare.Status.PREVIEW: State.PROVISIONAL,
    DayShare.Status.WAITING: State.PROVISIONAL,
    DayShare.Status.MISSING: State.MISSING,
}


class Cell(NamedTuple):
    day: date
    state: State | None  # none where no values are due


class Calendar(NamedTuple):
    month: date
    weekdays: list[str]
    weeks: list[list[Cell | None]]


def month_calendar(participations: Sequence[Participation], month: Period, today: date) -> Calendar:
    shares = DayShare.objects.filter(
        point__in={each.point_id for each in participations}, day__gte=month.start, day__lt=month.end
    )
    statuses = {row[:3]: row[3] for row in shares.values_list("point", "community", "day", "status")}
    cells: list[Cell | None] = [None] * month.start.weekday()
    for day in month:
        states = {
            _STATE_OF[statuses.get((each.point_id, each.community_id, day), DayShare.Status.MISSING)]
            for each in participations
            if day in each.period and day < today
        }
        cells.append(Cell(day, max(states, key=list(State).index, default=None)))
    cells += [None] * (-len(cells) % 7)
    weekdays = [formats.weekday(day) for day in sorted(list(month)[:7], key=date.weekday)]
    return Calendar(month.start, weekdays, [cells[start : start + 7] for start in range(0, len(cells), 7)])
