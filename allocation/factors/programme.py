"""The linear programme, solved on groups of quarter hours that are split until they are fine enough.

Pooling quarter hours can only overstate what is shared, so each round's optimum is a true upper bound. A
group is exact once consumption exceeds feed-in in all of its quarter hours or in none, so the mixed ones are
split along that line.
"""

import numpy as np

from allocation.engine import PERCENT, Rows
from allocation.factors.network import Factors, Floats, Network, served_part

# Up to so many factors are solved in whole percent straight away.
_FEW_ROWS = 16
_MOST_NODES = 2000
_MOST_ROUNDS = 15
_GAP, _GAP_OF_FEW = 1e-3, 1e-9
# The first groups, by the part of feed-in in all that is offered.
_FIRST_EDGES = (1e-9, 0.2, 0.4, 0.5, 0.6, 0.8)
_ROWS_AT_A_TIME = 256


def solve(network: Network, current: Factors, splits: list[Rows], totals: Factors) -> tuple[Floats, float]:
    """The best factors found, which may be fractions, and a bound on the worth of any.

    Each of `splits` holds the rows of one point that share one of `totals`. Other rows stay `current`.
    """
    programme = _Programme(network, current, splits, totals)
    offered = network.offered(current)
    groups = np.digitize(served_part(offered.sum(axis=1), offered[:, 1]), _FIRST_EDGES)
    best, best_worth, bound = current.astype(np.float64), -np.inf, np.inf
    for _ in range(_MOST_ROUNDS):
        groups = np.array([np.unique(each, return_inverse=True)[1] for each in groups])
        factors, optimum = programme.optimum(groups)
        bound = min(bound, optimum)
        offered = network.offered(factors)
        if (worth := network.worth(offered)) > best_worth:
            best, best_worth = factors, worth
        if bound - best_worth <= bound * (_GAP_OF_FEW if programme.is_whole else _GAP):
            break
        finer = 2 * groups + (offered[:, 0] > offered[:, 1])
        if all(len(np.unique(new)) == old.max() + 1 for new, old in zip(finer, groups, strict=True)):
            break
        groups = finer
    return best, max(bound, best_worth)


class _Programme:
    """Shared = consumption − shortfall. The variables are the free factors and a shortfall per group."""

    def __init__(self, network: Network, current: Factors, splits: list[Rows], totals: Factors) -> None:
        self.network, self.current, self.totals = network, current, totals
        self.free = np.concatenate(splits)
        self.is_whole = len(self.free) <= _FEW_ROWS
        self.split_of = np.repeat(np.arange(len(splits)), [len(rows) for rows in splits])
        fixed = current.copy()
        fixed[self.free] = 0
        offered = network.offered(fixed)
        self.fixed_shortfall = offered[:, 0] - offered[:, 1]
        self.fixed_worth = float(network.weights @ offered[:, 0].sum(axis=1))
        kwh = network.kwh.sum(axis=1)[network.points[self.free]]
        weights = network.weights[network.communities[self.free]]
        self.gains = np.where(network.feeds_in[self.free], 0, kwh * weights) / PERCENT
        # The solver's tolerances are absolute, so energy is given to it in a unit that fits the points.
        self.unit = float(kwh.mean()) / PERCENT**2 or 1.0

    def optimum(self, groups: Rows) -> tuple[Floats, float]:
        from scipy import sparse
        from scipy.optimize import Bounds, LinearConstraint, milp

        counts = groups.max(axis=1) + 1
        free, shortfalls = len(self.free), int(counts.sum())
        fixed = np.concatenate(list(map(np.bincount, groups, self.fixed_shortfall)))
        needs = sparse.vstack([self._needs(community, each) for community, each in enumerate(groups)])
        covered = sparse.hstack([needs / self.unit, -sparse.eye_array(shortfalls)])
        places = (self.split_of, np.arange(free))
        sums = sparse.csr_array((np.ones(free), places), shape=(len(self.totals), free + shortfalls))
        result = milp(
            np.concatenate([-self.gains / self.unit, np.repeat(self.network.weights, counts)]),
            constraints=[
                LinearConstraint(covered, ub=-fixed / self.unit),
                LinearConstraint(sums, self.totals, self.totals),
            ],
            bounds=Bounds(np.repeat([1, 0], [free, shortfalls]), np.inf),
            integrality=np.repeat([self.is_whole, False], [free, shortfalls]),
            options={"mip_rel_gap": 0, "node_limit": _MOST_NODES},
        )
        if result.x is None:
            raise ArithmeticError(f"The solver found no factors: {result.message}")
        factors = self.current.astype(np.float64)
        factors[self.free] = result.x[:free]
        least = result.mip_dual_bound if self.is_whole else result.fun
        return factors, self.fixed_worth - least * self.unit

    def _needs(self, community: int, groups: Rows) -> object:
        """What one percent of each free factor adds to the shortfall of each of the community's groups."""
        from scipy import sparse

        network, count = self.network, int(groups.max()) + 1
        pooling = sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))
        columns = np.flatnonzero(network.communities[self.free] == community)
        needs = np.empty((count, len(columns)))
        for start in range(0, len(columns), _ROWS_AT_A_TIME):
            part = slice(start, start + _ROWS_AT_A_TIME)
            rows = self.free[columns[part]]
            signs = np.where(network.feeds_in[rows], -1, 1)
            needs[:, part] = pooling @ network.kwh[network.points[rows]].T * signs / PERCENT
        group, column = np.nonzero(needs)
        return sparse.coo_array((needs[group, column], (group, columns[column])), (count, len(self.free)))
