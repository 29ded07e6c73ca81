from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.units import divide, from_millionths, plain, rounded_eur, rounded_kwh, to_millionths


@pytest.mark.parametrize(
    ("ueur", "eur"),
    [(5_000, "0.01"), (25_000, "0.03"), (-25_000, "-0.03"), (4_999, "0.00"), (-4_999, "0.00")],
)
def test_money_rounds_half_away_from_zero_and_has_no_negative_zero(ueur, eur):
    assert str(rounded_eur(ueur)) == eur


def test_energy_rounds_to_the_watt_hour():
    assert str(rounded_kwh(5_380_500)) == "5.381"


@pytest.mark.parametrize(("numerator", "quotient"), [(25, 3), (-25, -3), (24, 2), (-24, -2), (0, 0)])
def test_division_rounds_the_same_way(numerator, quotient):
    assert divide(numerator, 10) == quotient


@given(st.integers(-(2**63), 2**63))
def test_millionths_survive_the_round_trip(millionths):
    assert to_millionths(from_millionths(millionths)) == millionths


@pytest.mark.parametrize(("value", "shown"), [("10.000", "10"), ("8.44850", "8.4485"), ("1E+2", "100")])
def test_a_plain_number_has_no_padding_or_exponent(value, shown):
    assert str(plain(Decimal(value))) == shown
