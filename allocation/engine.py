"""Shares out each quarter hour's feed-in, in integers that sum exactly.

Matrices have a row per point and a column per quarter hour. An *offer* is a measured value times its factor
in percent, so it counts hundredths of a ukwh and nothing is rounded before the last step.

That step rounds running sums: each point gets the difference between two running sums of the exact shares,
both rounded down. So it is less than one unit off, and both sides end at the same total.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.int64]
Flags = NDArray[np.bool_]
Rows = NDArray[np.intp]

PERCENT = 100
WHOLE_PPM = 1_000_000

# So many rows at a time stay in the processor's cache. Another number would move last units between points.
_BLOCK_ROWS = 256
# Below this divisor a remainder fits into 64 bits, and a float quotient is less than one off.
_FAST_DIVISOR = 2**61
_JUST_OVER_ONE = 1 + 2.0**-50


def offers_of(measured_ukwh: Matrix, factors: NDArray[np.int64]) -> Matrix:
    """What each point brings to the community. A negative value brings nothing."""
    offers = measured_ukwh * factors[:, None]
    return np.maximum(offers, 0) if offers.min() < 0 else offers


def allocate_dynamically(offers: Matrix, feeds_in: Flags) -> Matrix:
    """Bought or sold ukwh: the smaller of demand and supply, in proportion to the offers on each side.

    The result overwrites `offers`, since a second matrix would cost half as much time again.
    """
    sides = np.flatnonzero(~feeds_in), np.flatnonzero(feeds_in)
    lanes = [_lane_sums(offers, rows) for rows in sides]
    totals = [sums.sum(axis=0) for sums in lanes]
    shared = np.minimum(*totals)
    # With PV alone, nothing is shared before sunrise or after sunset.
    sharing = np.flatnonzero(shared)
    span = slice(sharing[0], sharing[-1] + 1) if len(sharing) else slice(0, 1)
    offers[:, : span.start] = offers[:, span.stop :] = 0
    part, shared = offers[:, span], shared[span]
    for rows, lane_sums, total in zip(sides, lanes, totals, strict=True):
        offered = np.maximum(total[span], 1)
        if offered.max() < _FAST_DIVISOR // PERCENT:
            _spread_in_blocks(part, rows, lane_sums[:, span], shared, offered * PERCENT)
        else:
            part[rows] = _round_shares(_wide(part[rows]) * _wide(shared), _wide(offered) * PERCENT)
    return offers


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


def _blocks(rows: Rows) -> Iterator[Rows]:
    return (rows[start : start + _BLOCK_ROWS] for start in range(0, len(rows), _BLOCK_ROWS))


def _lane_sums(offers: Matrix, rows: Rows) -> Matrix:
    """Lane n is made of the n-th row of every block."""
    sums = np.zeros((min(len(rows), _BLOCK_ROWS), offers.shape[1]), np.int64)
    for block in _blocks(rows):
        sums[: len(block)] += offers.take(block, axis=0)
    return sums


def _spread_in_blocks(offers: Matrix, rows: Rows, lane_sums: Matrix, shared: Matrix, divisor: Matrix) -> None:
    """Replaces `offers[rows]` by the rounded `offers[rows] * shared / divisor`, in 64 bits.

    The running sum goes through one lane after the other. As each lane's start is known, all lanes advance
    together by one addition per block, which is several times faster than `cumsum`.
    """
    shared, divisor = np.tile(shared, (len(lane_sums), 1)), np.tile(divisor, (len(lane_sums), 1))
    ratio = shared / divisor * _JUST_OVER_ONE

    def quotient(running: Matrix) -> Matrix:
        # The float gives the quotient or one more, and the remainder's sign tells which. The products may
        # wrap around, but their difference is small and therefore right.
        estimate = running.astype(np.float64)
        estimate *= ratio
        whole = estimate.astype(np.int64)
        remainder = running * shared
        remainder -= whole * divisor
        remainder >>= 63
        whole += remainder
        return whole

    running = lane_sums.cumsum(axis=0) - lane_sums
    given_before = quotient(running)
    for block in _blocks(rows):
        running[: len(block)] += offers[block]
        given = quotient(running)
        offers[block] = np.subtract(given, given_before, out=given_before)[: len(block)]
        given_before = given
