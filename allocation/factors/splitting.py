"""Splits each point's total between its communities in whole percent: solve, round, polish, prune."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from allocation.engine import PERCENT, Flags, Rows
from allocation.factors.network import Factors, Floats, Network
from allocation.factors.programme import solve

_MOST_PASSES = 4
_NOISE = 1e-9  # in kWh, far below what a meter counts


@dataclass(frozen=True)
class Split:
    """The figures are weighted kWh. No factors within the same totals are worth more than `bound`."""

    factors: Factors
    worth_before: float
    worth: float
    bound: float


def best_split(
    network: Network, current: Factors, is_free: Flags, *, room: Factors | None = None, least_gain: float = 0
) -> Split:
    """Only free rows change. Those of a point keep their sum, plus that point's `room`.

    A change is dropped if it gains less than `least_gain` of the point's own energy, as long as all that are
    dropped cost less than that part of the whole.
    """
    room = np.zeros(len(network.kwh), np.int64) if room is None else room
    before = network.worth(network.offered(current))
    splits = [rows for rows in network.by_point(is_free) if len(rows) > 1 or room[network.points[rows[0]]]]
    if not splits:
        return Split(current.copy(), before, before, before)
    totals = np.array([current[rows].sum() + room[network.points[rows[0]]] for rows in splits])
    fractions, bound = solve(network, current, splits, totals)
    rounded = current.copy()
    for rows, total in zip(splits, totals, strict=True):
        rounded[rows] = _round(fractions[rows], total)

    search = _Search(network, current, rounded)
    for _ in range(_MOST_PASSES):
        if not sum(search.polish(rows) for rows in splits):
            break
    search.prune(splits, least_gain)
    worth = network.worth(search.offered)
    changed_kwh = search.kwh[np.unique(network.points[search.factors != current])].sum()
    if worth - before <= least_gain * min(worth, changed_kwh) + _NOISE:
        return Split(current.copy(), before, before, max(bound, before))
    return Split(search.factors, before, worth, max(bound, worth))


def _round(fractions: Floats, total: int) -> Factors:
    whole = np.maximum(np.floor(fractions + 1e-6), 1).astype(np.int64)
    whole[np.argsort(whole - fractions, kind="stable")[: total - whole.sum()]] += 1
    return whole


class _Search:
    """Changes one point at a time, and keeps the communities' sums in step."""

    def __init__(self, network: Network, current: Factors, factors: Factors) -> None:
        self.network, self.current, self.factors = network, current, factors
        self.offered = network.offered(factors)
        self.kwh = network.kwh.sum(axis=1)

    def polish(self, rows: Rows) -> bool:
        """Move percents between two rows while that gains, or leads back to today's factors for free."""
        moved = False
        for pair in map(np.array, permutations(rows, 2)):
            step = 1
            while step:
                change = np.array([-step, step])
                if self.factors[pair[0]] > step and self._is_better(pair, change):
                    self._make(pair, change)
                    moved, step = True, step * 2
                else:
                    step //= 2
        return moved

    def prune(self, splits: list[Rows], least_gain: float) -> None:
        def way_back(rows: Rows) -> Factors:
            return self.current[rows] - self.factors[rows]

        allowance = least_gain * self.network.worth(self.offered)
        changed = [rows for rows in splits if way_back(rows).any()]
        for rows in sorted(changed, key=lambda rows: -self._gain(rows, way_back(rows))):
            loss = -self._gain(rows, way_back(rows))
            if loss <= min(allowance, least_gain * self.kwh[self.network.points[rows[0]]]) + _NOISE:
                self._make(rows, way_back(rows))
                allowance -= loss

    def _is_better(self, rows: Rows, change: Factors) -> bool:
        gain = self._gain(rows, change)
        if abs(gain) > _NOISE:
            return gain > 0
        away = self.factors[rows] - self.current[rows]
        return bool(abs(away + change).sum() < abs(away).sum())

    def _gain(self, rows: Rows, change: Factors) -> float:
        network, gain = self.network, 0.0
        for row, step in zip(rows, change, strict=True):
            community, side = network.communities[row], int(network.feeds_in[row])
            own, other = self.offered[community, side], self.offered[community, 1 - side]
            after = np.minimum(own + network.kwh[network.points[row]] * (step / PERCENT), other)
            gain += network.weights[community] * (after - np.minimum(own, other)).sum()
        return gain

    def _make(self, rows: Rows, change: Factors) -> None:
        network = self.network
        for row, step in zip(rows, change, strict=True):
            added = network.kwh[network.points[row]] * (step / PERCENT)
            self.offered[network.communities[row], int(network.feeds_in[row])] += added
        self.factors[rows] += change
