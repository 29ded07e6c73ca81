"""The four spans that the energy page can show, and how each names its steps."""

from datetime import date, datetime

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import pgettext_lazy

from allocation.curves import Resolution
from core import formats
from core.days import Period, quarter_hours

_CLOCKS_GO_BACK = 100


class Zoom(models.TextChoices):
    DAY = "tag", pgettext_lazy("zoom", "Day")
    MONTH = "monat", pgettext_lazy("zoom", "Month")
    YEAR = "jahr", pgettext_lazy("zoom", "Year")
    ALL = "gesamt", pgettext_lazy("zoom", "All")

    @property
    def resolution(self) -> Resolution:
        return {
            Zoom.DAY: Resolution.QUARTER_HOUR,
            Zoom.MONTH: Resolution.DAY,
            Zoom.YEAR: Resolution.MONTH,
            Zoom.ALL: Resolution.YEAR,
        }[self]

    @property
    def closer(self) -> "Zoom | None":
        """What one step opens to."""
        return {Zoom.MONTH: Zoom.DAY, Zoom.YEAR: Zoom.MONTH, Zoom.ALL: Zoom.YEAR}.get(self)

    def period(self, day: date, whole: Period) -> Period:
        return {
            Zoom.DAY: Period.inclusive(day, day),
            Zoom.MONTH: Period.month_of(day),
            Zoom.YEAR: Period.year(day.year),
            Zoom.ALL: whole,
        }[self]

    def heading(self, period: Period) -> str:
        """The name of a period that this zoom shows."""
        match self:
            case Zoom.DAY:
                return f"{formats.weekday(period.start)}, {formats.day(period.start)}"
            case Zoom.MONTH:
                return formats.month(period.start)
            case Zoom.YEAR:
                return str(period.start.year)
        return _("Since %(month)s") % {"month": formats.month(period.start)}

    def step_label(self, start: datetime) -> str:
        if self.closer:
            return self.closer.heading(Period(start.date()))
        is_twice = start.hour == 2 and quarter_hours(start.date()) == _CLOCKS_GO_BACK
        return f"{start:%H:%M} {time_zone(start)}" if is_twice else f"{start:%H:%M}"

    def tick(self, start: datetime) -> str:
        """Few and short enough to fit under a phone's chart."""
        match self:
            case Zoom.DAY:
                return "" if start.minute or start.hour % 4 else f"{start.hour}:00"
            case Zoom.MONTH:
                return f"{start.day}." if start.day == 1 or start.day % 5 == 0 else ""
            case Zoom.YEAR:
                return formats.month(start)[:3] if start.month % 2 else ""
        return str(start.year)


def time_zone(moment: datetime) -> str:
    return "MESZ" if moment.dst() else "MEZ"
