"""Quarter-hour values in memory: what readers deliver, and what settlement is given."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import IntEnum, StrEnum

import numpy as np
from numpy.typing import NDArray

Energies = NDArray[np.int64]
Qualities = NDArray[np.uint8]

MOST_UKWH = 100_000 * 1_000_000
"""Readers refuse a quarter hour beyond ±100,000 kWh (400 MW), which keeps all sums far inside 64 bits."""


class Quality(IntEnum):
    """Stored as numbers, so never renumber. From `UNRATED` up, a value may be billed."""

    NONE = 0  # no value; its energy is stored as 0
    L3 = 1
    UNRATED = 2
    L2 = 3
    L1 = 4


class Code(StrEnum):
    """The series that we use. A point has one direction, so the OBIS prefix adds nothing."""

    MEASURED = "G.01"
    FACTORED = "G.01T"
    OFFERED = "G.02"
    BOUGHT = "G.03"
    RENEWABLE = "G.03R"
    SURPLUS = "P.01"
    FACTORED_SURPLUS = "P.01T"


class Source(StrEnum):
    REPORT = "report"
    XML = "xml"
    TABLE = "table"


@dataclass(frozen=True)
class Series:
    """One code of one point. `slots` rise strictly and may have gaps; series may share that array."""

    point: str
    direction: str  # "consumption", "generation", or "" where the file does not say
    code: Code
    slots: NDArray[np.int64]
    ukwh: Energies
    quality: Qualities
    place: str  # where in the file, for messages


@dataclass(frozen=True)
class Readings:
    """What one file delivers. The fields from `created_at` on are for XML messages."""

    source: Source
    series: list[Series]
    warnings: list[str] = field(default_factory=list)
    created_at: datetime | None = None
    sender: str = ""
    receiver: str = ""
    message_id: str = ""
    ec_id: str = ""


@dataclass(frozen=True)
class DayMatrix:
    """One community's day as delivered: a row per point asked for, a column per quarter hour.

    `shared` is the grid operator's figure for bought or sold. A sold value has the lower quality of the two
    values it is the difference of.
    """

    measured_ukwh: Energies
    measured_quality: Qualities
    factored_ukwh: Energies
    factored_quality: Qualities
    shared_ukwh: Energies
    shared_quality: Qualities
