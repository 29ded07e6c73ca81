"""Stores our own quarter-hour shares in the format of delivered series."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from core.days import quarter_hours
from meteringpoints import codec
from meteringpoints.grid import CODE_BITS, CODES, Grid
from meteringpoints.readings import Code, Energies


def pack_shares(shares_ukwh: Energies) -> Iterator[bytes]:
    """The bytes of each row."""
    rows, width = shares_ukwh.shape
    grid = Grid.blank(np.arange(rows, dtype=np.int64) << CODE_BITS | CODES.index(Code.BOUGHT))
    grid.ukwh[:, :width] = shares_ukwh
    return codec.pack(grid)


def unpack_shares(packed: bytes, day: date) -> Energies:
    return codec.unpack([(0, packed)]).ukwh[0, : quarter_hours(day)]
