from datetime import date
from decimal import Decimal

import pytest
from django.utils import translation

from billing.notice import earliest_last_day
from core.days import Period
from meteringpoints.participations import change_participation
from tests import factories as f
from tests.billing.club import flex
from tests.tariffs.helpers import bought, joined

pytestmark = pytest.mark.usefixtures("english", "example")
MAY = date(2025, 5, 10)


def last_day(participation, today=MAY):
    return earliest_last_day(participation, today=today).last_day


def plant(code, kw, **fields):
    return joined(code, point=f.PlantFactory(capacity_kw=kw and Decimal(kw)), **fields)


def test_one_month_runs_to_the_end_of_the_next_whatever_the_binding():
    fix = joined("regional-fix")
    assert last_day(fix, date(2025, 1, 1)) == last_day(fix, date(2025, 1, 31)) == date(2025, 2, 28)
    assert last_day(fix, date(2026, 12, 20)) == date(2027, 1, 31)


def test_wind_plants_by_capacity():
    months = {"99.999": 1, "100": 3, "250": 3, "250.001": 6}
    assert {kw: earliest_last_day(plant("flex-wind", kw), today=MAY).months for kw in months} == months
    with translation.override("de"):
        notice = earliest_last_day(plant("flex-wind", "300"), today=MAY)
    assert notice.last_day == date(2025, 11, 30)
    assert (
        notice.reason
        == "Die Kündigungsfrist beträgt 6 Monate zum Monatsende. Die Anlage hat mehr als 250 kW."
    )
    assert "not recorded" in earliest_last_day(plant("flex-wind", None), today=MAY).reason


def test_fix_consumers_by_the_mean_of_three_full_months():
    large, small = joined("regional-fix"), joined("regional-fix")
    for each, kwh in ((large, 6000), (small, 5999)):
        bought(each, Period.month_of(date(2024, 12, 1)), 900)
        bought(each, [date(2025, 1, 1)], kwh)
        bought(each, Period(date(2025, 1, 2), date(2025, 4, 25)), 0)  # April is not complete yet.
    assert (last_day(large), last_day(small)) == (date(2025, 8, 31), date(2025, 6, 30))
    assert "2.000 kWh" in earliest_last_day(large, today=MAY).reason


def test_an_individual_period_holds_and_a_missing_one_is_named():
    agreed = earliest_last_day(plant("flex-pv", "100", notice_months=4), today=MAY)
    assert (agreed.last_day, agreed.lacks_agreement) == (date(2025, 9, 30), False)
    lacking = earliest_last_day(plant("flex-pv", "100"), today=MAY)
    assert (lacking.last_day, lacking.lacks_agreement) == (date(2025, 6, 30), True)
    assert "none is recorded" in lacking.reason


def test_announced_new_terms_allow_thirty_days():
    member, agreed = joined("regional-flex"), joined("regional-flex", notice_months=2)
    newcomer = joined("regional-flex", date(2025, 1, 1))
    member.tariff.sheets.filter(reserve="pool").update(announced_on=date(2024, 11, 20))
    assert last_day(member, date(2024, 11, 19)) == date(2024, 12, 31)
    assert last_day(member, date(2024, 11, 20)) == date(2024, 12, 20)
    assert last_day(member, date(2024, 12, 31)) == date(2025, 1, 30)
    assert last_day(member, date(2025, 1, 1)) == date(2025, 2, 28)
    assert last_day(agreed, date(2024, 11, 20)) == date(2025, 1, 31)
    assert last_day(newcomer, date(2024, 12, 10)) == date(2025, 1, 31)


@pytest.mark.parametrize(("floor_ct", "expected"), [(10, date(2024, 7, 28)), (20, date(2024, 7, 31))])
def test_the_same_formula_counts_as_new_terms_only_at_another_price(floor_ct, expected):
    f.SheetFactory(**flex(floor_ct=floor_ct), last_day=date(2024, 6, 30))
    f.SheetFactory(**flex(floor_ct=floor_ct), first_day=date(2024, 7, 1), announced_on=date(2024, 6, 27))
    assert last_day(f.ConsumerFactory(), date(2024, 6, 28)) == expected


def test_an_earlier_end_stands_but_a_change_of_factor_is_no_end():
    assert last_day(joined("regional-flex", last_day=date(2025, 5, 31))) == date(2025, 5, 31)
    staying = joined("regional-flex")
    change_participation(staying, date(2025, 6, 1), factor=50)
    staying.refresh_from_db()
    assert last_day(staying) == date(2025, 6, 30)


def test_before_the_start_and_without_a_sheet():
    assert last_day(joined("regional-flex", date(2025, 9, 15))) == date(2025, 9, 30)
    assert last_day(f.ConsumerFactory()) == date(2025, 6, 30)
