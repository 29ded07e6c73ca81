from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError

from core.spans import Timeline
from tariffs.models import Sheet
from tests.factories import SheetFactory, TariffFactory


@pytest.fixture
def january(db):
    return SheetFactory(first_day=date(2026, 1, 1), last_day=date(2026, 1, 31))


def test_a_span_holds_on_its_first_and_last_day(january):
    days = [date(2025, 12, 31), date(2026, 1, 1), date(2026, 1, 31), date(2026, 2, 1)]
    assert [Sheet.objects.on(day).count() for day in days] == [0, 1, 1, 0]


def test_one_shared_day_is_an_overlap_but_a_neighbour_is_none(january, english):
    january.refuse_overlap(Sheet.objects.all())
    Sheet(first_day=date(2026, 2, 1)).refuse_overlap(Sheet.objects.all())
    with pytest.raises(ValidationError, match=r"overlaps with .*2026-01-01 – 2026-01-31"):
        Sheet(first_day=date(2026, 1, 31)).refuse_overlap(Sheet.objects.all())


def test_the_database_refuses_a_span_that_ends_before_it_starts(db):
    with pytest.raises(IntegrityError, match="days_in_order"):
        SheetFactory(tariff=TariffFactory(), first_day=date(2026, 1, 2), last_day=date(2026, 1, 1))


def test_a_value_holds_until_the_next_one():
    timeline = Timeline([(date(2026, 6, 15), "liable"), (date(2026, 1, 1), "exempt")])
    days = [date(2025, 12, 31), date(2026, 6, 14), date(2026, 6, 15)]
    assert [timeline.on(day) for day in days] == [None, "exempt", "liable"]
