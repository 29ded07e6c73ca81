from tariffs.models.fees import FeeRule
from tariffs.models.prices import MarketPrice, OemagPrice, Rate
from tariffs.models.savings import GridSaving, Levy
from tariffs.models.sheets import Extra, NoticeTier, Sheet, SheetRevision, Tariff, ZeroSheet

__all__ = [
    "Extra",
    "FeeRule",
    "GridSaving",
    "Levy",
    "MarketPrice",
    "NoticeTier",
    "OemagPrice",
    "Rate",
    "Sheet",
    "SheetRevision",
    "Tariff",
    "ZeroSheet",
]
