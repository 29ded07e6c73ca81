"""Shares out each quarter hour's feed-in, in integers that sum exactly.

Matrices have a row per point and a column per quarter hour. An *offer* is a measured value times its factor
in percent, so it counts hundredths of a ukwh and nothing is rounded before the last step.

That step rounds running sums: each point gets the difference between two running sums of the exact shares,
both rounded down. So it is less than one unit off, and both sides end at the same total.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.int64]
Flags = NDArray[np.bool_]

PERCENT = 100
WHOLE_PPM = 1_000_000

_BLOCK_CELLS = 24_000  # Keeps the working arrays in the processor's cache.
# Below this divisor a remainder fits into 64 bits, and a float quotient is less than one off.
_FAST_DIVISOR = 2**61
_JUST_UNDER_ONE = 1 - 2.0**-50


def offers_of(measured_ukwh: Matrix, factors: NDArray[np.int64]) -> Matrix:
    """What each point brings to the community. A negative value brings nothing."""
    offers = measured_ukwh * factors[:, None]
    return np.maximum(offers, 0, out=offers)


def allocate_dynamically(offers: Matrix, feeds_in: Flags) -> Matrix:
    """Bought or sold ukwh: the smaller of demand and supply, in proportion to the offers on each side."""
    supply = offers[feeds_in].sum(axis=0)
    demand = offers.sum(axis=0) - supply
    shared = np.minimum(demand, supply)
    shares = np.empty_like(offers)
    for side, offered in ((~feeds_in, demand), (feeds_in, supply)):
        offered = np.maximum(offered, 1)
        if offered.max() < _FAST_DIVISOR // PERCENT:
            _spread_in_blocks(offers, np.flatnonzero(side), shared, offered * PERCENT, out=shares)
        else:
            shares[side] = _round_shares(_wide(offers[side]) * _wide(shared), _wide(offered) * PERCENT)
    return shares


def allocate_statically(offers: Matrix, feeds_in: Flags, fixed_ppm: NDArray[np.int64]) -> Matrix:
    """Bought or sold ukwh, where a consumer gets at most its fixed share (in millionths) of the supply."""
    fixed = _wide(fixed_ppm[~feeds_in])
    whole = max(WHOLE_PPM, fixed.sum())
    generation = _wide(offers[feeds_in])
    supply = generation.sum(axis=0)
    bought = np.minimum(_wide(offers[~feeds_in]) * whole, fixed[:, None] * supply)
    shares = np.empty_like(offers)
    shares[~feeds_in] = _round_shares(bought, whole * PERCENT)
    shares[feeds_in] = _round_shares(generation * bought.sum(axis=0), np.maximum(supply, 1) * whole * PERCENT)
    return shares


def _wide(values: NDArray[np.int64]) -> NDArray[Any]:
    """As Python's integers, which cannot overflow."""
    return values.astype(object)


def _round_shares(numerators: NDArray[Any], divisor: NDArray[Any] | int) -> Matrix:
    running = (numerators.cumsum(axis=0) // divisor).astype(np.int64)
    return np.diff(running, axis=0, prepend=0)


def _spread_in_blocks(
    offers: Matrix, rows: NDArray[np.intp], shared: Matrix, divisor: Matrix, *, out: Matrix
) -> None:
    """`_round_shares(offers[rows] * shared, divisor)` in 64 bits.

    A float gives each quotient or one less, and the remainder tells which. The products may wrap around,
    but their difference is small and therefore right.
    """
    ratio = shared / divisor * _JUST_UNDER_ONE
    offered_before, given_before = np.zeros_like(shared), np.zeros_like(shared)
    step = max(_BLOCK_CELLS // len(shared), 1)
    for start in range(0, len(rows), step):
        block = rows[start : start + step]
        running = offers[block]
        running[0] += offered_before
        np.cumsum(running, axis=0, out=running)
        offered_before = running[-1].copy()

        given = (running * ratio).astype(np.int64)
        running *= shared
        running -= given * divisor
        given += running >= divisor

        np.subtract(given[0], given_before, out=running[0])
        np.subtract(given[1:], given[:-1], out=running[1:])
        out[block] = running
        given_before = given[-1]
