"""Which day a page is about, and the links to its neighbours."""

from contextlib import suppress
from datetime import date
from typing import NamedTuple

from django.http import HttpRequest

from core.days import ONE_DAY, Period


class Neighbours(NamedTuple):
    earlier: date | None
    later: date | None


def chosen_day(request: HttpRequest, within: Period, default: date) -> date:
    """The day in `?datum=`. Nonsense gives the default, and a day outside `within` the nearest inside."""
    day = default
    with suppress(ValueError):
        day = date.fromisoformat(request.GET.get("datum", ""))
    return max(within.start, min(day, within.last_day))


def neighbours(shown: Period, within: Period) -> Neighbours:
    return Neighbours(
        shown.start - ONE_DAY if shown.start > within.start else None,
        shown.end if shown.end < within.end else None,
    )
