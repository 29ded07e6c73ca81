from datetime import date, timedelta
from decimal import Decimal as D

import pytest

from billing.fees.charging import charge_fees
from billing.taxes import TaxSums, tax_sums, turnovers
from core.days import Period
from members.models import VatStatus
from meteringpoints.models import TaxStatus
from tariffs.models import FeeRule
from tests.billing.club import APRIL, DAY, TODAY, Club

pytestmark = pytest.mark.django_db
A_EURO_A_KWH = {"buy": {"price_ct": 100, "service_fee_ct": 0}, "sell": {"service_fee_ct": 0}}


def selling(euros_by_day, vat="exempt"):
    club = Club(min(euros_by_day), max(euros_by_day), vat=vat, **A_EURO_A_KWH)
    for day, euros in euros_by_day.items():
        club.share(euros, day)
    club.settle()
    return club


def turnover(club, year):
    return turnovers([club.community], year)[0]


def test_counts_all_that_was_charged_except_membership_fees():
    FeeRule.objects.create(first_day=date(2024, 1, 1), yearly_eur=12)
    club = Club(vat="exempt", buy={"reserve": "pool"})
    club.share(100)
    club.settle()
    charge_fees(DAY, today=TODAY)
    assert turnover(club, 2024).turnover_eur == 10 + 2 + 2 * D("1.2")


@pytest.mark.parametrize(("year", "expected"), [(2024, 1000), (2025, 1200)])
def test_is_net_until_2024_and_gross_since(year, expected):
    assert turnover(selling({date(year, 5, 1): 1000}, vat="liable"), year).turnover_eur == expected


@pytest.mark.parametrize(
    ("year", "euros", "level"),
    [
        (2024, 27_999, "fine"),
        (2024, 35_000, "near"),
        (2024, 40_250, "over_limit"),
        (2024, 40_251, "over_tolerance"),
        (2025, 43_999, "fine"),
        (2025, 44_000, "near"),
        (2025, 60_500, "over_limit"),
        (2025, 60_501, "over_tolerance"),
    ],
)
def test_levels(year, euros, level):
    assert turnover(selling({date(year, 5, 1): euros}), year).level == level


def test_warns_early_when_the_pace_is_too_high():
    start = date(2025, 1, 1)
    found = turnover(selling({start: 6000, start + timedelta(days=72): 6000}), 2025)
    assert (found.forecast_eur, found.level) == (12_000 * 365 // 73, "near")


def test_names_the_day_from_which_vat_is_due_until_the_status_says_so(english):
    club = selling({date(2025, 5, 1): 60_000, date(2025, 5, 2): 501, date(2025, 5, 3): 1})
    assert "on 2025-05-02 and is liable to VAT" in turnover(club, 2025).warning
    assert turnover(club, 2026).level == "over_last_year"
    VatStatus.objects.create(community=club.community, first_day=date(2025, 5, 2), status="liable")
    assert (turnover(club, 2025).warning, turnover(club, 2026).warning) == ("", "")


def test_month_close_passes_the_warning_on(english):
    assert "small-business limit" in selling({DAY: 30_000}).close().warnings[0]


@pytest.mark.parametrize(
    ("vat", "status", "expected"),
    [
        ("liable", "business", ("2.40", "2.00", "0", "0")),
        ("exempt", "business", ("0", "2.00", "0", "2.00")),
        ("exempt", "farmer", ("0", "0", "1.30", "1.30")),
    ],
)
def test_reports_what_the_community_owes_and_bears(vat, status, expected, teilstrom):
    club = Club(vat=vat)
    TaxStatus.objects.create(point=club.producer.point, first_day=DAY, status=status)
    club.share(100)
    club.close()
    assert tax_sums([club.community], APRIL)[club.community.pk] == TaxSums(*map(D, expected))
    assert tax_sums([club.community], Period.year(2025))[club.community.pk] == TaxSums(0, 0, 0, 0)
    [row] = teilstrom("export", "taxes", "--month", "2024-04", "--format", "json").rows
    assert D(row["reverse_charge_eur"]) == D(expected[1])
