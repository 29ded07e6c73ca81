"""Points, communities and the participations between them, and what they share under given factors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from allocation.engine import PERCENT, Flags, Rows

Floats = NDArray[np.float64]
Factors = NDArray[np.int64]


@dataclass(frozen=True)
class Network:
    """A *row* is one participation. All communities allocate dynamically."""

    kwh: Floats  # measured, by point and quarter hour
    points: Rows  # of each row
    communities: Rows  # of each row
    feeds_in: Flags  # of each row
    weights: Floats  # of a kWh shared in each community

    def offered(self, factors: Factors | Floats) -> Floats:
        """kWh by community, side (consumption, feed-in) and quarter hour."""
        from scipy.sparse import csr_array

        places = (2 * self.communities + self.feeds_in, self.points)
        parts = csr_array((factors / PERCENT, places), shape=(2 * len(self.weights), len(self.kwh)))
        return (parts @ self.kwh).reshape(len(self.weights), 2, self.kwh.shape[1])

    def worth(self, offered: Floats) -> float:
        """The weighted kWh shared, which is what a split maximises."""
        return float(self.weights @ offered.min(axis=1).sum(axis=1))

    def shared_kwh(self, factors: Factors) -> Floats:
        """What each row buys or sells."""
        offered = self.offered(factors)
        served = served_part(offered, offered.min(axis=1, keepdims=True))
        rows = zip(self.points, self.communities, self.feeds_in.astype(int), strict=True)
        whole = np.array([self.kwh[point] @ served[community, side] for point, community, side in rows])
        return whole * factors / PERCENT

    def by_point(self, chosen: Flags) -> list[Rows]:
        """The chosen rows of each point that has any."""
        rows = np.flatnonzero(chosen)
        rows = rows[np.argsort(self.points[rows], kind="stable")]
        return np.split(rows, np.flatnonzero(np.diff(self.points[rows])) + 1) if len(rows) else []

    def joined_by(self, kwh: Floats, community: int, *, feeds_in: bool) -> "Network":
        """With a new point as the last row."""
        return Network(
            np.vstack([self.kwh, kwh]),
            np.append(self.points, len(self.kwh)),
            np.append(self.communities, community),
            np.append(self.feeds_in, feeds_in),
            self.weights,
        )


def served_part(whole: Floats, part: Floats) -> Floats:
    """`part` ÷ `whole`, and 0 where there is nothing."""
    return np.divide(part, whole, out=np.zeros_like(whole), where=whole > 0)
