"""Vienna days, their quarter hours, and periods of days.

A *slot* numbers a quarter hour: the count of quarter hours since 1970-01-01 00:00 UTC.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

VIENNA = ZoneInfo("Europe/Vienna")
SLOT_SECONDS = 900
ONE_DAY = timedelta(days=1)


def vienna_today() -> date:
    """The clock. Only commands, views and tasks read it; everything else is passed `today`."""
    return datetime.now(VIENNA).date()


@lru_cache(maxsize=8192)
def first_slot(day: date) -> int:
    return int(datetime.combine(day, time(), VIENNA).timestamp()) // SLOT_SECONDS


def quarter_hours(day: date) -> int:
    """92 when the clocks go forward, 100 when they go back, otherwise 96."""
    return first_slot(day + ONE_DAY) - first_slot(day)


def slot_start(slot: int) -> datetime:
    return datetime.fromtimestamp(slot * SLOT_SECONDS, VIENNA)


def add_months(day: date, months: int) -> date:
    """The first day of the month that lies `months` after the month of `day`."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


@dataclass(frozen=True, order=True)
class Period:
    """Days from `start` up to, but without, `end`. An open period ends at `date.max`."""

    start: date
    end: date = date.max

    @classmethod
    def inclusive(cls, first_day: date, last_day: date | None) -> "Period":
        return cls(first_day) if last_day in (None, date.max) else cls(first_day, last_day + ONE_DAY)

    @classmethod
    def month_of(cls, day: date) -> "Period":
        return cls(day.replace(day=1), add_months(day, 1))

    @classmethod
    def quarter_of(cls, day: date) -> "Period":
        start = add_months(day, -((day.month - 1) % 3))
        return cls(start, add_months(start, 3))

    @classmethod
    def year(cls, year: int) -> "Period":
        return cls(date(year, 1, 1), date(year + 1, 1, 1))

    @property
    def last_day(self) -> date:
        return self.end - ONE_DAY

    def __contains__(self, day: date) -> bool:
        return self.start <= day < self.end

    def __len__(self) -> int:
        return max((self.end - self.start).days, 0)

    def __iter__(self) -> Iterator[date]:
        return (self.start + timedelta(days=offset) for offset in range(len(self)))

    def __and__(self, other: "Period") -> "Period":
        """The days in both; an empty period is false."""
        return Period(max(self.start, other.start), min(self.end, other.end))

    def __xor__(self, other: "Period") -> list["Period"]:
        """The days in just one of the two."""
        first, second, third, fourth = sorted([self.start, self.end, other.start, other.end])
        return [period for period in (Period(first, second), Period(third, fourth)) if period]

    def __str__(self) -> str:
        if self.end == date.max:
            return f"{self.start} – …"
        return str(self.start) if len(self) == 1 else f"{self.start} – {self.last_day}"


ALWAYS = Period(date.min)


def runs(days: Iterable[date]) -> list[Period]:
    """The days as the fewest periods, in order."""
    periods: list[Period] = []
    for day in sorted(set(days)):
        start = periods.pop().start if periods and periods[-1].end == day else day
        periods.append(Period(start, day + ONE_DAY))
    return periods


def list_days(days: Iterable[date]) -> str:
    return ", ".join(str(period) for period in runs(days))
