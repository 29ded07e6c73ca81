from meteringpoints.models.days import CommunityDay
from meteringpoints.models.points import (
    MOST_NOTICE_MONTHS,
    GridArea,
    GridOperator,
    MeteringPoint,
    Participation,
    TaxStatus,
    grid_level_validators,
)
from meteringpoints.models.series import DaySeries, Delivery, ReplacedDay

__all__ = [
    "MOST_NOTICE_MONTHS",
    "CommunityDay",
    "DaySeries",
    "Delivery",
    "GridArea",
    "GridOperator",
    "MeteringPoint",
    "Participation",
    "ReplacedDay",
    "TaxStatus",
    "grid_level_validators",
]
