import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from allocation.engine import allocate_dynamically, allocate_statically, offers_of
from meteringpoints.readings import MOST_UKWH

KWH = 1_000_000


def allocate(measured, feeds_in, factors=None, fixed_ppm=None):
    offers = offers_of(np.array(measured), np.array([100] * len(measured) if factors is None else factors))
    if fixed_ppm is None:
        return allocate_dynamically(offers, np.array(feeds_in))
    return allocate_statically(offers, np.array(feeds_in), np.array(fixed_ppm))


def exact_shares(offers, feeds_in, fixed_ppm):
    supply = sum(offer for offer, feeds in zip(offers, feeds_in, strict=True) if feeds)
    consumers = [row for row, feeds in enumerate(feeds_in) if not feeds]
    if fixed_ppm is None:
        demand = sum(offers) - supply
        bought = {row: min(supply, demand) * offers[row] / (demand or 1) for row in consumers}
    else:
        whole = max(1_000_000, sum(fixed_ppm[row] for row in consumers))
        bought = {row: min(offers[row], supply * Fraction(fixed_ppm[row], whole)) for row in consumers}
    sold = sum(bought.values())
    return [bought.get(row, sold * offer / (supply or 1)) for row, offer in enumerate(offers)]


def check(measured, feeds_in, factors, fixed_ppm=None):
    shares = allocate(measured, feeds_in, factors, fixed_ppm)
    assert shares.dtype == np.int64
    for column, values in zip(shares.T.tolist(), zip(*measured, strict=True), strict=True):
        offers = [
            Fraction(max(value, 0) * factor, 100) for value, factor in zip(values, factors, strict=True)
        ]
        assert sum(share if feeds else -share for share, feeds in zip(column, feeds_in, strict=True)) == 0
        for share, offer, exact in zip(
            column, offers, exact_shares(offers, feeds_in, fixed_ppm), strict=True
        ):
            assert abs(share - exact) < 1
            assert 0 <= share <= math.ceil(offer)


energies = st.integers(-2, 9) | st.integers(0, 5_000).map(lambda wh: wh * 1_000) | st.integers(0, MOST_UKWH)
points = st.tuples(
    st.lists(energies, min_size=4, max_size=4), st.booleans(), st.integers(1, 100), st.integers(0, 600_000)
)
communities = st.lists(points, min_size=1, max_size=12).map(lambda rows: list(zip(*rows, strict=True)))


class TestDynamic:
    def test_covers_everyone_when_there_is_enough(self):
        shares = allocate([[kwh * KWH] for kwh in (3, 0, 2, 1, 10)], [False] * 4 + [True])
        assert shares[:, 0].tolist() == [3 * KWH, 0, 2 * KWH, KWH, 6 * KWH]

    def test_shares_a_shortage_in_proportion(self):
        shares = allocate([[kwh * KWH] for kwh in (2, 0, 8, 4, 10)], [False] * 4 + [True])
        assert (shares[:, 0] / KWH).round(4).tolist() == [1.4286, 0, 5.7143, 2.8571, 10]

    @pytest.mark.parametrize("sun", [[0, 0, 0, 0, 0], [0, 3, 0, 9, 0], [3, 0, 0, 0, 0], [0, 0, 0, 0, 9]])
    def test_shares_nothing_while_nothing_is_fed_in(self, sun):
        shares = allocate([[5] * 5, sun], [False, True])
        assert shares.tolist() == [[min(5, each) for each in sun]] * 2

    @given(communities)
    def test_balances_and_stays_within_one_unit(self, community):
        check(*community[:3])

    @pytest.mark.parametrize("highest", [3, 2 * KWH, MOST_UKWH // 2, MOST_UKWH])
    def test_stays_exact_with_ten_thousand_points(self, highest):
        random = np.random.default_rng(7)
        measured = random.integers(highest // 2, highest + 1, (10_000, 3))
        feeds_in = random.random(10_000) < 0.5
        check(measured.tolist(), feeds_in.tolist(), random.integers(80, 101, 10_000).tolist())


class TestStatic:
    def test_caps_each_share_by_consumption_and_leaves_the_rest_unsold(self):
        shares = allocate(
            [[1 * KWH], [9 * KWH], [8 * KWH], [2 * KWH]],
            [False, False, True, True],
            None,
            [600_000, 400_000, 0, 0],
        )
        assert shares[:, 0].tolist() == [1 * KWH, 4 * KWH, 4 * KWH, 1 * KWH]

    def test_scales_down_shares_above_one_hundred_percent(self):
        shares = allocate(
            [[9 * KWH], [9 * KWH], [6 * KWH]], [False, False, True], None, [1_000_000, 500_000, 0]
        )
        assert shares[:, 0].tolist() == [4 * KWH, 2 * KWH, 6 * KWH]

    @given(communities)
    def test_balances_and_stays_within_one_unit(self, community):
        check(*community)
