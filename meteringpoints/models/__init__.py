from meteringpoints.models.days import CommunityDay
from meteringpoints.models.points import MeteringPoint, Participation, TaxStatus

__all__ = ["CommunityDay", "MeteringPoint", "Participation", "TaxStatus"]
