from itertools import product

import numpy as np
import pytest

from allocation.factors import gaps
from allocation.factors.cutting import cut_large
from allocation.factors.network import Network
from allocation.factors.splitting import best_split


def network(kwh, rows, weights=(1.3, 1.0)):
    """`rows` are (point, community, feeds in)."""
    points, communities, feeds_in = map(np.array, zip(*rows, strict=True))
    return Network(np.array(kwh, float), points, communities, feeds_in.astype(bool), np.array(weights))


def worths(net, candidates):
    """The objective for many sets of factors, straight from its definition."""
    offers = np.asarray(candidates)[:, :, None] / 100 * net.kwh[net.points]
    return sum(
        weight
        * np.minimum(
            *(offers[:, (net.communities == k) & (net.feeds_in == side)].sum(1) for side in (0, 1))
        ).sum(1)
        for k, weight in enumerate(net.weights)
    )


@pytest.mark.parametrize("seed", range(12))
def test_small_cases_match_brute_force(seed):
    random = np.random.default_rng(seed)
    sides, totals = random.integers(0, 2, 3), [100, 20, 8]
    rows = [(point, k, sides[point]) for point in range(3) for k in (0, 1)]
    rows += [(3, 0, 0), (4, 0, 1), (5, 1, 0), (6, 1, 1)]
    kwh = (
        random.random((7, 12))
        * (random.random((7, 12)) < 0.8)
        * np.array([[1], [5], [12], [1], [1], [1], [1]])
    )
    net, current = network(kwh, rows), np.array([50, 50, 10, 10, 4, 4, 100, 100, 100, 100])
    everything = [
        [a, 100 - a, b, 20 - b, c, 8 - c, *current[6:]] for a, b, c in product(*(range(1, n) for n in totals))
    ]
    best = worths(net, everything).max()

    split = best_split(net, current, np.ones(10, bool))

    assert split.factors.tolist() in everything
    assert worths(net, [split.factors])[0] == pytest.approx(best, rel=1e-7)
    assert split.bound == pytest.approx(best, rel=1e-5)


def test_a_larger_case_comes_close_to_a_bound_that_the_plain_programme_confirms():
    from scipy.optimize import linprog

    random, count, width = np.random.default_rng(1), 30, 40
    feeds_in = np.arange(count) % 3 == 0
    kwh = random.random((count, width)) * np.where(feeds_in[:, None], 5 * random.random(width), 1)
    net = network(kwh, [(p, k, feeds_in[p]) for p in range(count) for k in (p // 20, 2)], (1.4, 1.2, 1))
    limits = [
        np.hstack([-kwh[net.points].T * ((net.communities == k) & (net.feeds_in == side)) / 100, shared])
        for k, shared in enumerate(np.split(np.eye(3 * width), 3))
        for side in (0, 1)
    ]
    optimum = -linprog(
        np.concatenate([np.zeros(2 * count), -np.repeat(net.weights, width)]),
        A_ub=np.vstack(limits),
        b_ub=np.zeros(6 * width),
        A_eq=np.hstack([np.repeat(np.eye(count), 2, axis=1), np.zeros((count, 3 * width))]),
        b_eq=np.full(count, 100),
        bounds=[(1, 99)] * (2 * count) + [(0, None)] * (3 * width),
    ).fun

    split = best_split(net, np.full(2 * count, 50), np.ones(2 * count, bool), least_gain=0.005)

    assert 0.99 * split.bound <= worths(net, [split.factors])[0] <= optimum <= split.bound + 1e-6
    assert set(split.factors.reshape(-1, 2).sum(axis=1)) == {100}


class TestOneConsumerInBoth:
    def split(self, eeg_kwh, beg_kwh, current=(50, 50), **options):
        net = network([[10], [eeg_kwh], [beg_kwh]], [(0, 0, 0), (0, 1, 0), (1, 0, 1), (2, 1, 1)])
        return (
            best_split(net, np.array([*current, 100, 100]), np.arange(4) < 2, **options).factors[:2].tolist()
        )

    def test_prefers_the_eeg(self):
        assert self.split(20, 20) == [99, 1]

    def test_moves_no_further_than_it_gains(self):
        assert self.split(7, 0) == [70, 30]

    def test_keeps_the_sum_unless_given_room(self):
        assert self.split(6, 20, (40, 40)) == [60, 20]
        assert self.split(6, 20, (40, 40), room=np.array([20, 0, 0])) == [60, 40]

    def test_drops_a_change_that_gains_next_to_nothing(self):
        assert self.split(5.1, 20) == [51, 49]
        assert self.split(5.1, 20, least_gain=0.005) == [50, 50]

    def test_changes_nothing_without_feed_in(self):
        assert self.split(0, 0) == [50, 50]


class TestCut:
    def cut(self, targets, is_free=(True, True, True, True)):
        """A small and a large consumer of 1 and 19 kWh; a small and a large plant of 1 and 4 kWh."""
        net = network([[1], [19], [1], [4]], [(0, 0, 0), (1, 0, 0), (2, 0, 1), (3, 0, 1)], [1])
        is_large = np.array([False, True, False, True])
        factors, cuts = cut_large(net, np.full(4, 100), is_large, np.array(is_free), targets)
        return factors.tolist(), [(cut.percent, round(cut.level, 3)) for cut in cuts]

    def test_is_the_smallest_that_reaches_the_target(self):
        # 5 / (1 + 19 × 0.47) = 0.504, and 5 / (1 + 19 × 0.48) = 0.494.
        assert self.cut({False: 0.5}) == ([100, 47, 100, 100], [(53, 0.504)])

    def test_is_off_without_a_target_and_zero_if_that_is_met(self):
        assert self.cut({}) == ([100] * 4, [])
        assert self.cut({False: 0.25}) == ([100] * 4, [(0, 0.25)])

    def test_spares_a_fixed_factor(self):
        assert self.cut({False: 0.5}, (True, False, True, True)) == ([100] * 4, [(None, 0.25)])

    def test_reaches_both_targets_together(self):
        # Consumption is 1 + 19 × 0.21 = 4.99 and feed-in 5, so the plants sell 99.8 %.
        assert self.cut({False: 1, True: 0.99}) == ([100, 21, 100, 100], [(79, 1.0), (0, 0.998)])


def test_a_day_is_left_out_for_a_large_gap_and_a_small_one_is_filled():
    readings = np.array([[[9.0], [np.nan], [9], [9]], [[0.2], [0.4], [np.nan], [0.6]]])
    assert gaps.usable_days(readings, np.array([False, False])).tolist() == [True, False, True, True]
    gaps.fill_gaps(readings)
    assert readings[1, 2, 0] == pytest.approx(0.4)
