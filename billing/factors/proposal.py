"""What staff ask for and what they get. Both are kept with their job as JSON."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from django.db import models
from django.utils.translation import gettext_lazy as _
from msgspec import Meta, Struct

Percent = Annotated[int, Meta(ge=1, le=100)]


class Hold(models.TextChoices):
    """Why a factor is left as it is."""

    ENDED = "ended", _("ended")
    STATIC = "static", _("static community")
    CHOSEN = "chosen", _("fixed by the member or staff")
    CHANGING = "changing", _("a change is under way")
    NO_DATA = "no_data", _("too few measured values")


class Newcomer(Struct, kw_only=True):
    community: int
    plant: Literal["", "pv", "wind", "hydro", "other"] = ""  # none for a consumer
    size: Decimal  # kW of a plant, kWh a year of a consumer
    full_feed_in: bool = False
    factor: Percent = 100


class Wishes(Struct, kw_only=True, forbid_unknown_fields=True):
    first_day: date
    last_day: date
    coverage_target: Percent | None = None
    sales_target: Percent | None = None
    use_room: bool = False  # a point's factors may rise to 100 together
    newcomer: Newcomer | None = None


class Figures(Struct, frozen=True):
    """Estimates for the days used. `amount_eur` is what the member pays or, for a plant, receives."""

    kwh: Decimal
    amount_eur: Decimal | None  # None without a price
    saving_eur: Decimal  # on grid fees and levies


class Row(Struct, kw_only=True):
    metering_point: str
    community: str
    member: str
    feeds_in: bool
    current_factor: int
    factor: int
    held: Hold | None = None
    is_cut: bool = False
    # Rows that have ended or are static have no figures.
    current: Figures | None = None
    proposed: Figures | None = None
    with_newcomer: Figures | None = None

    @property
    def changes(self) -> bool:
        return self.factor != self.current_factor


class Proposal(Struct, kw_only=True):
    rows: list[Row] = []
    days: int = 0
    left_out: list[date] = []
    # In weighted kWh and before any cut: with today's factors, with the proposed split, and at most.
    worth_before: float = 0
    worth: float = 0
    bound: float = 0
    newcomer: Row | None = None
