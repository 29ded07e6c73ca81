"""The hours in which a community usually has power to spare, too coarse to show anyone's curve."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from enum import IntEnum

import numpy as np

from allocation.audit import Status, Terms, Verdict
from allocation.models import DayProfile
from core.days import first_slot, slot_start
from members.models import Community

HOURS = 24
LOOK_BACK_DAYS = 28
FEWEST_DAYS = 7
FEWEST_MEMBERS = 6  # the reader and five others
_MOST_MISSING = 0.1


class Spare(IntEnum):
    """In which third lies the share of the days that had power left over."""

    RARELY = 0
    SOMETIMES = 1
    MOSTLY = 2


def profile_of(
    day: date, verdict: Verdict, terms: Terms, member_ids: Sequence[int]
) -> tuple[int, int] | None:
    """The columns `spare_hours` and `members` of a `DayProfile`; none while too many points lack values."""
    complete = np.array([status is not Status.MISSING for status in verdict.statuses])
    if (~complete).sum() > _MOST_MISSING * len(complete):
        return None
    weights = np.where(terms.feeds_in, terms.factors, -terms.factors) * complete
    surplus = (weights @ verdict.measured_ukwh).reshape(-1, 4).sum(axis=1)
    hours = {slot_start(first_slot(day) + 4 * index).hour for index in np.flatnonzero(surplus > 0).tolist()}
    # A meter that stands still hides nobody.
    active = np.array(member_ids)[complete & verdict.measured_ukwh.any(axis=1)]
    return sum(1 << hour for hour in hours), len(np.unique(active))


def spare_hours(communities: Collection[Community], today: date) -> dict[Community, list[Spare]]:
    """A level for each hour of the clock. Communities with too few members or days are left out."""
    profiles = DayProfile.objects.filter(
        community__in=communities,
        day__gte=today - timedelta(days=LOOK_BACK_DAYS),
        day__lt=today,
        members__gte=FEWEST_MEMBERS,
    )
    days = defaultdict(list)
    for community_id, hours in profiles.values_list("community", "spare_hours"):
        days[community_id].append(hours)
    return {
        community: [_level(days[community.pk], hour) for hour in range(HOURS)]
        for community in sorted(communities, key=lambda each: each.code)
        if len(days[community.pk]) >= FEWEST_DAYS
    }


def _level(days: list[int], hour: int) -> Spare:
    with_spare = sum(hours >> hour & 1 for hours in days)
    return Spare(min(len(Spare) * with_spare // len(days), Spare.MOSTLY))
