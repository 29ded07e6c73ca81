from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.days import Period, add_months, first_slot, list_days, quarter_hours, runs, slot_start


@pytest.mark.parametrize(
    ("day", "count"), [(date(2026, 3, 29), 92), (date(2026, 10, 25), 100), (date(2024, 2, 29), 96)]
)
def test_a_day_follows_the_clock_changes(day, count):
    assert quarter_hours(day) == count


def test_the_repeated_hour_has_slots_of_its_own():
    first = first_slot(date(2026, 10, 25))
    starts = [slot_start(first + offset).isoformat() for offset in (0, 8, 12)]
    assert starts == ["2026-10-25T00:00:00+02:00", "2026-10-25T02:00:00+02:00", "2026-10-25T02:00:00+01:00"]


def test_adding_months_crosses_years_both_ways():
    assert add_months(date(2026, 1, 31), -1) == date(2025, 12, 1)
    assert add_months(date(2026, 12, 31), 2) == date(2027, 2, 1)


def test_a_period_holds_its_start_but_not_its_end():
    february = Period.month_of(date(2024, 2, 10))
    assert (len(february), february.last_day) == (29, date(2024, 2, 29))
    assert date(2024, 2, 1) in february
    assert date(2024, 3, 1) not in february


def test_quarters_and_years():
    assert Period.quarter_of(date(2026, 12, 31)) == Period(date(2026, 10, 1), date(2027, 1, 1))
    assert len(Period.year(2024)) == 366


@pytest.mark.parametrize("last_day", [None, date.max])
def test_a_period_may_be_open(last_day):
    assert str(Period.inclusive(date(2026, 1, 1), last_day)) == "2026-01-01 – …"


def test_neighbours_share_no_day():
    january, february = Period.month_of(date(2026, 1, 1)), Period.month_of(date(2026, 2, 1))
    assert not january & february
    assert list(january & Period(date(2026, 1, 31))) == [date(2026, 1, 31)]


def test_days_are_listed_as_runs():
    assert list_days(date(2026, 1, day) for day in (5, 2, 1, 2)) == "2026-01-01 – 2026-01-02, 2026-01-05"


@given(st.lists(st.dates(date(2025, 12, 20), date(2026, 1, 10))))
def test_runs_hold_exactly_the_days_given(days):
    assert [day for period in runs(days) for day in period] == sorted(set(days))
