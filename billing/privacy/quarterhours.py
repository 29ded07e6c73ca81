"""A member's quarter-hour values, on the days when the point took part under them."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from allocation.models import DayShare
from core.days import ONE_DAY, Period, first_slot, slot_start
from core.units import from_millionths
from members.models import Member
from meteringpoints.models import Participation
from meteringpoints.readings import Quality
from meteringpoints.series import load_days


def tables(member: Member, today: date) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    """A name and rows for each participation and year that has values."""
    for each in member.participations.select_related("point", "community").order_by("pk"):
        past = each.period & Period(date.min, today + ONE_DAY)
        for year in range(past.start.year, past.end.year + 1):
            period = past & Period.year(year)
            if period and (rows := list(_rows(each, period))):
                yield f"{each.point.number}_{each.community.code}_{period.start}", rows


def _rows(participation: Participation, period: Period) -> Iterator[dict[str, Any]]:
    community, point_id = participation.community, participation.point_id
    shares = DayShare.objects.filter(
        community=community, point=point_id, day__range=(period.start, period.last_day)
    )
    own_shares = {share.day: share.own_shares_ukwh() for share in shares}
    for day, matrix in load_days(community, {day: [point_id] for day in period}).items():
        own = own_shares.get(day)
        for index in matrix.measured_quality[0].nonzero()[0].tolist():
            shared = None
            if own is not None:
                shared = from_millionths(int(own[index]))
            elif matrix.shared_quality[0, index]:
                shared = from_millionths(int(matrix.shared_ukwh[0, index]))
            yield {
                "start": slot_start(first_slot(day) + index).isoformat(),
                "measured_kwh": from_millionths(int(matrix.measured_ukwh[0, index])),
                "shared_kwh": shared,
                "quality": Quality(matrix.measured_quality[0, index]).name,
            }
