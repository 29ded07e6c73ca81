"""One point's quarter hours as delivered, beside our own shares."""

from datetime import date, datetime
from typing import NamedTuple

from allocation.audit import LAST_DIGIT_UKWH
from allocation.days import recalculate_day
from allocation.models import Finding
from core.days import first_slot, slot_start
from members.models import Community
from meteringpoints.models import MeteringPoint
from meteringpoints.readings import Quality


class QuarterHour(NamedTuple):
    """None is no value."""

    start: datetime
    measured_ukwh: int | None
    operator_ukwh: int | None
    own_ukwh: int | None
    is_provisional: bool

    @property
    def difference_ukwh(self) -> int | None:
        if self.operator_ukwh is None or self.own_ukwh is None:
            return None
        return self.operator_ukwh - self.own_ukwh

    @property
    def differs(self) -> bool:
        return abs(self.difference_ukwh or 0) > LAST_DIGIT_UKWH


def compare_day(community: Community, point: MeteringPoint, day: date) -> list[QuarterHour]:
    """For a point that takes part on that day. We have no share while someone's measured value is missing."""
    active, delivered, ours = recalculate_day(community, day)
    row = [each.point_id for each in active].index(point.pk)
    # A gap that staff have declared zero no longer keeps the day from being audited.
    audited = Finding.objects.filter(community=community, day=day, kind=Finding.Kind.MISMATCH).exists()
    known = (delivered.measured_quality.min(axis=0) != Quality.NONE.value) | audited
    measured, shared = delivered.measured_quality[row], delivered.shared_quality[row]
    return [
        QuarterHour(
            slot_start(first_slot(day) + index),
            int(delivered.measured_ukwh[row, index]) if measured[index] else None,
            int(delivered.shared_ukwh[row, index]) if shared[index] else None,
            int(ours[row, index]) if known[index] else None,
            Quality.L3 in (measured[index], shared[index]),
        )
        for index in range(len(known))
    ]
