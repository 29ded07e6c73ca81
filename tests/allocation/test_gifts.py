from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from allocation.gifts import GiftRows, Window, gifted_ukwh, held_with

PRODUCERS, POINTS = 3, 8

gift_lists = st.lists(
    st.builds(
        GiftRows,
        st.integers(0, PRODUCERS - 1),
        st.lists(st.integers(PRODUCERS, POINTS - 1), min_size=1, max_size=4, unique=True).map(tuple),
    ),
    min_size=1,
    max_size=6,
)


def matrices(columns):
    """From single units, some negative, to amounts whose products do not fit into 64 bits."""
    return st.sampled_from([9, 10**6, 10**13]).flatmap(
        lambda most: st.lists(
            st.lists(st.integers(-2, most), min_size=columns, max_size=columns),
            min_size=POINTS,
            max_size=POINTS,
        ).map(np.array)
    )


def exact(window, gifts):
    before = [Fraction(max(int(value), 0)) for value in window]
    left = list(before)
    for producer, recipients in gifts:
        bought = sum(left[row] for row in recipients)
        amount = min(left[producer], bought)
        left[producer] -= amount
        for row in recipients:
            left[row] -= amount * left[row] / bought if bought else 0
    return [whole - rest for whole, rest in zip(before, left, strict=True)]


def by_quarter_hour(shared, gifts):
    return gifted_ukwh(np.array(shared), gifts, Window.QUARTER_HOUR)


@given(matrices(1), gift_lists)
def test_a_window_balances_and_stays_near_the_exact_shares(shared, gifts):
    gifted = by_quarter_hour(shared, gifts)
    assert gifted[:PRODUCERS].sum() == gifted[PRODUCERS:].sum()
    assert ((gifted >= 0) & (gifted <= np.maximum(shared[:, 0], 0))).all()
    # Each recipient is rounded by less than a unit, and later gifts start from the rounded rest.
    roundings = sum(len(gift.recipients) for gift in gifts)
    assert all(abs(int(a) - b) < roundings for a, b in zip(gifted, exact(shared[:, 0], gifts), strict=True))


@given(matrices(1), gift_lists)
def test_rounds_equal_one_gift_after_the_other_each_within_a_unit(shared, gifts):
    left = shared.copy()
    for gift in gifts:
        step = by_quarter_hour(left, [gift])
        assert all(abs(int(a) - b) < 1 for a, b in zip(step, exact(left[:, 0], [gift]), strict=True))
        left[:, 0] -= step
    assert (by_quarter_hour(shared, gifts) == (shared - left)[:, 0]).all()


@given(matrices(3), gift_lists)
def test_each_window_stands_alone(shared, gifts):
    apart = sum(by_quarter_hour(column[:, None], gifts) for column in shared.T)
    assert (by_quarter_hour(shared, gifts) == apart).all()
    as_one = by_quarter_hour(shared.sum(axis=1)[:, None], gifts)
    assert (gifted_ukwh(shared, gifts, Window.DAY) == as_one).all()


@pytest.mark.parametrize(("window", "expected"), [(Window.QUARTER_HOUR, [3, 3, 0]), (Window.DAY, [8, 2, 6])])
def test_a_day_nets_what_quarter_hours_keep_apart(window, expected):
    shared = np.array([[8, 0], [3, 0], [0, 9]])
    assert gifted_ukwh(shared, [GiftRows(0, (1, 2))], window).tolist() == expected


def test_a_later_gift_is_split_by_what_is_left():
    gifts = [GiftRows(0, (2,)), GiftRows(1, (2, 3))]
    assert by_quarter_hour([[6], [4], [8], [6]], gifts).tolist() == [6, 4, 7, 3]


def test_holding_back_follows_a_chain_and_no_further():
    gifts = [GiftRows(0, (3, 4)), GiftRows(2, (6,)), GiftRows(1, (4, 5))]
    assert held_with([5, 7], gifts) == {0, 1, 3, 4, 5, 7}
