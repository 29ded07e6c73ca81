from meteringpoints.models.days import CommunityDay
from meteringpoints.models.points import MeteringPoint, Participation, TaxStatus
from meteringpoints.models.series import DaySeries, Delivery, ReplacedDay

__all__ = [
    "CommunityDay",
    "DaySeries",
    "Delivery",
    "MeteringPoint",
    "Participation",
    "ReplacedDay",
    "TaxStatus",
]
