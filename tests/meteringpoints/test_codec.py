import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meteringpoints import codec
from meteringpoints.grid import CODE_BITS, WIDTH, Grid
from meteringpoints.readings import MOST_UKWH


@given(st.sets(st.tuples(st.integers(1, 4), st.integers(0, 6))), st.integers(0, 2**32), st.integers(1, 3))
def test_unpacks_what_it_packed(rows, seed, deliveries):
    random, shape = np.random.default_rng(seed), (len(rows), WIDTH)
    grid = Grid(
        np.array(sorted(point_day << CODE_BITS | code for point_day, code in rows), np.int64),
        ukwh=random.integers(-MOST_UKWH, MOST_UKWH, shape, endpoint=True),
        quality=random.integers(0, 5, shape, np.uint8),
        stamp=1_790_000_000_000_000 + random.integers(0, deliveries, shape),
        by_xml=random.random(shape) < 0.5,
    )
    back = codec.unpack(zip(np.unique(grid.point_days).tolist(), codec.pack(grid), strict=True))
    for name in ("keys", "ukwh", "quality", "by_xml"):
        assert np.array_equal(getattr(back, name), getattr(grid, name))
    assert np.array_equal(back.stamp[grid.present], grid.stamp[grid.present])


def test_refuses_a_format_it_does_not_know():
    with pytest.raises(ValueError, match="unknown format 2"):
        codec.unpack([(1, b"\x02\x01")])
