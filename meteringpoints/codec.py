"""Packs a point's day into bytes and back. docs/energy-data.md describes the format."""

import zlib
from collections.abc import Iterable, Iterator

import numpy as np

from meteringpoints.grid import CODE_BITS, CODES, WIDTH, Grid

VERSION = 1
_ENERGY_BYTES = 5
_SERIES_BYTES = (_ENERGY_BYTES + 1) * WIDTH
_XML_BIT = 7
_ZLIB_LEVEL = 1
_POSITIONS = [[bit for bit in range(len(CODES)) if codes >> bit & 1] for codes in range(1 << len(CODES))]


def pack(grid: Grid) -> Iterator[bytes]:
    """The bytes of each point day of the grid, in order."""
    count = len(grid.keys)
    zigzag = (grid.ukwh << 1 ^ grid.ukwh >> 63).astype("<i8", copy=False)
    digits = zigzag.view(np.uint8).reshape(count, WIDTH, 8)
    if digits[:, :, _ENERGY_BYTES:].any():
        raise ValueError("An energy is too large to be stored.")
    # Bytes of equal weight stand together, because the high ones hardly vary and so compress well.
    planes = np.empty((count, _ENERGY_BYTES + 1, WIDTH), np.uint8)
    planes[:, :_ENERGY_BYTES] = digits[:, :, :_ENERGY_BYTES].transpose(0, 2, 1)
    planes[:, _ENERGY_BYTES] = grid.quality | grid.by_xml.view(np.uint8) << _XML_BIT

    starts = np.unique(grid.point_days, return_index=True)[1]
    ends = np.append(starts, count)[1:]
    codes = np.bitwise_or.reduceat(1 << (grid.keys & ((1 << CODE_BITS) - 1)), starts)
    latest = np.maximum.reduceat(grid.stamp.max(axis=1), starts)
    is_older = (grid.stamp != np.repeat(latest, ends - starts)[:, None]) & grid.present
    is_mixed = np.logical_or.reduceat(is_older.any(axis=1), starts)
    for index, (start, end) in enumerate(zip(starts.tolist(), ends.tolist(), strict=True)):
        stamps = grid.stamp[start:end] if is_mixed[index] else latest[index : index + 1]
        body = planes[start:end].tobytes() + stamps.astype("<i8").tobytes()
        yield bytes((VERSION, codes[index])) + zlib.compress(body, _ZLIB_LEVEL)


def unpack(rows: Iterable[tuple[int, bytes]]) -> Grid:
    """The grid of these pairs of point day and packed bytes."""
    keys: list[int] = []
    series_parts, stamp_parts = [], []
    for point_day, packed in sorted(rows, key=lambda row: row[0]):
        if packed[0] != VERSION:
            raise ValueError(f"A day series is stored in the unknown format {packed[0]}.")
        positions, body = _POSITIONS[packed[1]], zlib.decompress(packed[2:])
        keys.extend([point_day << CODE_BITS | position for position in positions])
        size = len(positions) * _SERIES_BYTES
        series_parts.append(body[:size])
        stamps = body[size:]
        stamp_parts.append(stamps * (len(positions) * WIDTH) if len(stamps) == 8 else stamps)

    planes = np.frombuffer(b"".join(series_parts), np.uint8).reshape(len(keys), _ENERGY_BYTES + 1, WIDTH)
    digits = np.zeros((len(keys), WIDTH, 8), np.uint8)
    for weight in range(_ENERGY_BYTES):
        digits[:, :, weight] = planes[:, weight]
    zigzag = digits.view("<i8").reshape(len(keys), WIDTH)
    flags = planes[:, _ENERGY_BYTES]
    return Grid(
        np.array(keys, np.int64),
        ukwh=zigzag >> 1 ^ -(zigzag & 1),
        quality=flags & np.uint8((1 << _XML_BIT) - 1),
        stamp=np.frombuffer(b"".join(stamp_parts), "<i8").reshape(len(keys), WIDTH),
        by_xml=flags >= 1 << _XML_BIT,
    )
