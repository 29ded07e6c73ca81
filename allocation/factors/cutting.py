"""The smallest cut of large points' factors that lifts a community's small points to a target."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from allocation.engine import PERCENT, Flags
from allocation.factors.network import Factors, Network, served_part

_DEEPEST = PERCENT - 1
_NOISE = 1e-9


@dataclass(frozen=True)
class Cut:
    """One side of one community. The levels are the part of the small points' offers that is shared."""

    community: int
    feeds_in: bool
    percent: int | None  # taken off each large factor; None if no cut reaches the target
    level_before: float
    level: float  # with the cut, or with the deepest one if none is enough


def cut_large(
    network: Network, factors: Factors, is_large: Flags, is_free: Flags, targets: Mapping[bool, float]
) -> tuple[Factors, list[Cut]]:
    """`targets` are parts of 1, by whether the side feeds in. A side without small points has no cut."""
    result, cuts = factors.copy(), []
    for index in range(len(network.weights)) if targets else ():
        community = _Community(network, index, factors, is_large, is_free)
        cuts += community.cuts(targets)
        result[community.rows] = community.factors(community.percents)
    return result, cuts


class _Community:
    def __init__(
        self, network: Network, index: int, factors: Factors, is_large: Flags, is_free: Flags
    ) -> None:
        self.index, self.rows = index, np.flatnonzero(network.communities == index)
        rows = self.rows
        self.network = Network(
            network.kwh, network.points[rows], np.zeros_like(rows), network.feeds_in[rows], np.ones(1)
        )
        self.uncut, self.may_cut = factors[rows], (is_large & is_free)[rows]
        self.small = self.network.offered(np.where(is_large[rows], 0, self.uncut))[0]
        self.percents = {False: 0, True: 0}

    def cuts(self, targets: Mapping[bool, float]) -> list[Cut]:
        """A cut on one side lowers the level of the other, so both are deepened in turn until they hold."""
        wanted = {side: target for side, target in sorted(targets.items()) if self.small[int(side)].any()}
        before = {side: self._level(side, 0) for side in wanted}
        missed: dict[bool, float] = {}
        while short := [
            side
            for side, target in wanted.items()
            if side not in missed and self._level(side, self.percents[side]) < target - _NOISE
        ]:
            side = short[0]
            percent = self._least_cut(side, wanted[side])
            if percent > _DEEPEST:
                missed[side] = self._level(side, _DEEPEST)
                self.percents = {False: 0, True: 0}
            else:
                self.percents[side] = percent
        return [
            Cut(self.index, side, None, before[side], missed[side])
            if side in missed
            else Cut(self.index, side, percent, before[side], self._level(side, percent))
            for side, percent in self.percents.items()
            if side in wanted
        ]

    def factors(self, percents: Mapping[bool, int]) -> Factors:
        kept = PERCENT - np.where(self.network.feeds_in, percents[True], percents[False]) * self.may_cut
        return -(-self.uncut * kept // PERCENT)

    def _least_cut(self, side: bool, target: float) -> int:
        return bisect_left(range(_DEEPEST + 1), target - _NOISE, key=lambda cut: self._level(side, cut))

    def _level(self, side: bool, percent: int) -> float:
        offered = self.network.offered(self.factors(self.percents | {side: percent}))[0]
        small = self.small[int(side)]
        return float(small @ served_part(offered[int(side)], offered.min(axis=0)) / small.sum())
