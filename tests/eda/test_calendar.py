import re
from datetime import date, datetime

import pytest

from core.days import VIENNA
from eda.ids import new_message_id, request_id
from eda.workdays import add_working_days, change_window


@pytest.mark.parametrize(
    ("message_id", "expected"),
    [
        ("AT999999201812312359598880000000001", "IWRN74PW"),
        ("RC105970202603251617458050000000001", "DKPSPX56"),
    ],
)
def test_the_request_id_is_the_one_that_grid_operators_compute(message_id, expected):
    assert request_id(message_id) == expected


def test_a_message_id_holds_sender_and_time_in_35_characters():
    moment = datetime(2026, 3, 10, 12, 1, 2, 345678, VIENNA)
    assert re.fullmatch(r"RC90000120260310120102345\d{10}", new_message_id("RC900001", moment))


@pytest.mark.parametrize(
    ("day", "following"),
    [
        ("2026-04-02", "2026-04-07"),
        ("2026-12-23", "2026-12-28"),
        ("2026-12-30", "2027-01-04"),
        ("2026-06-03", "2026-06-05"),
    ],
)
def test_working_days_skip_holidays_good_friday_and_both_eves(day, following):
    assert add_working_days(date.fromisoformat(day), 1) == date.fromisoformat(following)


@pytest.mark.parametrize(("day", "hour", "opens_on"), [(13, 3, 13), (13, 16, 13), (13, 17, 16), (14, 12, 16)])
def test_changes_go_from_nine_to_five_on_working_days(day, hour, opens_on):
    window = change_window(datetime(2026, 3, day, hour, tzinfo=VIENNA))
    assert window == tuple(datetime(2026, 3, opens_on, each, tzinfo=VIENNA) for each in (9, 17))
