from datetime import date
from decimal import Decimal

import pytest

from billing.savings import estimated_saving
from core.days import ALWAYS, Period
from core.units import CENT, round_to
from meteringpoints.gridoperators import grid_operator_name
from meteringpoints.models import GridArea
from tariffs.savings import Consumer, Figures, Part, saving_per_kwh
from tests import factories as f
from tests.tariffs.helpers import bought, joined, load

pytestmark = pytest.mark.usefixtures("example")
DAY = date(2025, 3, 10)
MARCH = Period.month_of(DAY)


def consumer(operator="AT008000", notified=date(2024, 1, 1), kind="eeg", **fields):
    point = f.PointFactory()
    point.number = operator + point.number[8:]
    point.save()
    community = f.CommunityFactory(levy_notified_on=notified, kind=kind)
    return joined("regional-flex", point=point, community=community, **fields)


def test_the_range_printed_in_the_fix_sheet(django_assert_num_queries):
    figures = Figures.load(MARCH)
    with django_assert_num_queries(0):
        savings = [saving_per_kwh(figures, Consumer(area), DAY) for area in GridArea]
    gross = sorted(saving.total_gross_ct for saving in savings)
    net = sorted(round_to(gross_ct / Decimal("1.2"), CENT) for gross_ct in gross)
    assert (gross[0], gross[-1]) == (Decimal("4.53"), Decimal("6.04"))
    assert (net[0], net[-1]) == (Decimal("3.78"), Decimal("5.03"))


def test_parts_without_a_figure_are_not_known():
    figures = Figures.load(ALWAYS)
    assert saving_per_kwh(figures, Consumer("wien"), date(2024, 12, 31)).missing == list(Part)
    assert saving_per_kwh(figures, Consumer("wien"), date(2026, 1, 1)).missing == [Part.GRID_FEE]
    level_5 = saving_per_kwh(figures, Consumer("wien", 5), DAY)
    assert (level_5.gross_ct[Part.GRID_FEE], level_5.missing) == (Decimal("1.04"), [Part.RENEWABLES_LEVY])


def test_the_electricity_levy_counts_from_the_notification(django_assert_num_queries):
    member = consumer(notified=date(2025, 3, 22))
    bought(member, MARCH, 100)
    with django_assert_num_queries(5):
        saving = estimated_saving(member.member, MARCH)
    # 3,100 kWh at 3.07 and 0.96 ct, and 1,000 kWh at 1.80 ct
    assert list(saving.gross_eur.values()) == [Decimal("95.17"), Decimal("18.00"), Decimal("29.76")]
    assert (saving.kwh, saving.total_eur, saving.missing) == (3100, Decimal("142.93"), [])


def test_households_and_firms_differ_in_2026():
    day = date(2026, 2, 1)
    for uid, levy_eur in (("", "1.20"), ("ATU13585627", "9.84")):
        member = consumer(member=f.MemberFactory(uid=uid))
        bought(member, [day], 1000)
        saving = estimated_saving(member.member, Period.month_of(day))
        assert saving.gross_eur == {
            Part.ELECTRICITY_LEVY: Decimal(levy_eur),
            Part.RENEWABLES_LEVY: Decimal("7.44"),
        }


def test_nothing_in_a_beg_for_producers_or_for_previews():
    for each, status in (
        (consumer(kind="beg"), "billable"),
        (joined("flex-pv"), "billable"),
        (consumer(), "preview"),
    ):
        bought(each, [DAY], 100, status)
        saving = estimated_saving(each.member, MARCH)
        assert (saving.kwh, saving.total_eur, saving.missing) == (0, 0, [])


def test_the_export_names_what_is_not_known_until_staff_name_the_operator(teilstrom):
    member = consumer("AT008250")
    bought(member, [DAY], 100)

    def exported():
        (row,) = teilstrom("export", "savings", "--month", "2025-03", "--format", "json").rows
        return row["grid_fee_eur"], row["total_eur"], row["not_known"]

    assert (grid_operator_name(member.point.number), exported()) == ("AT008250", (None, "2.76", "grid_fee"))
    load('[[grid_operator]]\ncode = "at008250"\nname = "E-Werk Muster"\narea = "Steiermark"')
    assert (grid_operator_name(member.point.number), exported()) == ("E-Werk Muster", ("3.07", "5.83", ""))
    assert grid_operator_name("AT003100" + "0" * 25) == "Linz Netz"
