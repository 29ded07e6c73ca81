"""What the simulated grid operator remembers between runs."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from core.days import ONE_DAY, Period
from eda.content import Slice


@dataclass
class Trouble:
    """A point's day that comes late, provisional, or half as high, and is mended some days later."""

    point: str
    day: date
    kind: Literal["late", "provisional", "wrong"]
    days: int = 2

    @property
    def mended_on(self) -> date:
        return self.day + timedelta(days=1 + self.days)


@dataclass
class Club:
    partner_id: str
    ec_id: str
    grid_operator: str = ""  # without one, each point's own
    slices: list[Slice] = field(default_factory=list)

    def operator_of(self, point: str) -> str:
        return self.grid_operator or point[:8]

    def on(self, day: date) -> list[Slice]:
        return [each for each in self.slices if day in each.period]

    def running(self, point: str) -> Slice | None:
        return next((s for s in self.slices if s.point == point and s.period.end == date.max), None)

    def end(self, point: str, last_day: date) -> None:
        before = Period(date.min, last_day + ONE_DAY)
        cut = [replace(s, period=s.period & before) if s.point == point else s for s in self.slices]
        self.slices = [each for each in cut if each.period]

    def change(self, running: Slice, first_day: date, factor: int | None, share: Decimal | None) -> Slice:
        self.end(running.point, first_day - ONE_DAY)
        self.slices.append(replace(running, period=Period(first_day), factor=factor, share=share))
        return self.slices[-1]


@dataclass
class Books:
    clubs: dict[str, Club] = field(default_factory=dict)  # by community ID
    refusals: dict[str, list[int]] = field(default_factory=dict)  # the codes for a point's next request
    troubles: list[Trouble] = field(default_factory=list)
    answered: set[str] = field(default_factory=set)
    delivered_on: date | None = None
