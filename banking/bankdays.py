"""The days on which SEPA payments are cleared. Austria's other holidays do not count."""

from datetime import date, timedelta

from dateutil.easter import easter

from core.days import ONE_DAY

_CLOSED_EVERY_YEAR = {(1, 1), (5, 1), (12, 25), (12, 26)}
_FRIDAY = 4


def is_banking_day(day: date) -> bool:
    good_friday_or_easter_monday = (day - easter(day.year)).days in (-2, 1)
    closed = (day.month, day.day) in _CLOSED_EVERY_YEAR or good_friday_or_easter_monday
    return day.weekday() <= _FRIDAY and not closed


def banking_day_from(day: date) -> date:
    while not is_banking_day(day):
        day += ONE_DAY
    return day


def add_banking_days(day: date, count: int) -> date:
    """Backwards for a negative count."""
    step = timedelta(days=1 if count > 0 else -1)
    for _ in range(abs(count)):
        day += step
        while not is_banking_day(day):
            day += step
    return day
