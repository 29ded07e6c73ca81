"""The energy market's calendar."""

from datetime import date, datetime, time

from dateutil.easter import easter

from core.days import ONE_DAY, VIENNA

HORIZON = 30  # working days that a registration or deregistration may lie ahead
_OPENS, _CLOSES = time(9), time(17)

# Austria's public holidays, with Good Friday, Christmas Eve and New Year's Eve.
_FIXED = {(1, 1), (1, 6), (5, 1), (8, 15), (10, 26), (11, 1), (12, 8), (12, 24), (12, 25), (12, 26), (12, 31)}
_FROM_EASTER = {-2, 1, 39, 50, 60}


def day_of(moment: datetime) -> date:
    return moment.astimezone(VIENNA).date()


def midnight(day: date) -> datetime:
    return datetime.combine(day, time(), VIENNA)


def is_working_day(day: date) -> bool:
    is_holiday = (day.month, day.day) in _FIXED or (day - easter(day.year)).days in _FROM_EASTER
    return day.weekday() < 5 and not is_holiday


def add_working_days(day: date, count: int) -> date:
    while count:
        day += ONE_DAY
        count -= is_working_day(day)
    return day


def change_window(now: datetime) -> tuple[datetime, datetime]:
    """The current or next hours in which grid operators take a change of factor or share."""
    day = day_of(now)
    if not is_working_day(day) or now.astimezone(VIENNA).time() >= _CLOSES:
        day = add_working_days(day, 1)
    return datetime.combine(day, _OPENS, VIENNA), datetime.combine(day, _CLOSES, VIENNA)
