"""Decides which days are complete enough, and estimates the values that those still lack.

Readings are arrays of points × days × quarter hours, with NaN where there is no value.
"""

import numpy as np

from allocation.engine import Flags
from allocation.factors.network import Floats, served_part

_MOST_MISSING = 0.1  # of a day's usual consumption, or of its usual feed-in


def usable_days(readings: Floats, feeds_in: Flags) -> Flags:
    """If every day lacks too much, it is better to estimate than to say nothing: all are used."""
    missing, usual = np.zeros((2, readings.shape[1])), np.zeros((2, 1))
    for point, side in zip(readings, feeds_in.astype(int), strict=True):
        profile = _usual_day(point)
        missing[side] += np.isnan(point) @ profile
        usual[side] += profile.sum()
    consumed, fed_in = missing <= _MOST_MISSING * usual
    usable = consumed & fed_in
    return usable if usable.any() else ~usable


def fill_gaps(readings: Floats) -> None:
    """Put in the point's own mean for that time of day."""
    for point in readings:
        np.copyto(point, _usual_day(point), where=np.isnan(point))


def _usual_day(point: Floats) -> Floats:
    return served_part((~np.isnan(point)).sum(axis=0, dtype=np.float64), np.nansum(point, axis=0))
