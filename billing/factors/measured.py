"""What the points measured in a period, before any factor, as one matrix without gaps."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db.models import Q
from django.utils.translation import gettext as _

from allocation.engine import Flags
from allocation.factors import gaps
from allocation.factors.network import Floats
from core.days import Period, quarter_hours
from core.errors import Refused
from core.progress import Progress
from core.units import MILLION
from members.models import Community
from meteringpoints.grid import WIDTH
from meteringpoints.models import DaySeries, Participation
from meteringpoints.readings import Quality
from meteringpoints.series import load_days

MOST_POINT_DAYS = 750_000
_POINT_DAYS_AT_A_TIME = 4000


@dataclass(frozen=True)
class Measured:
    days: list[date]
    places: dict[int, int]  # of each point id, in the arrays
    kwh: Floats  # by point and quarter hour
    has_gaps: Flags
    is_sparse: Flags  # most of its values are estimates, or it has none


def load_measured(spans: Sequence[Participation], period: Period, progress: Progress) -> Measured:
    """A point's values may come from any of these participations' communities."""
    feeds_in = {span.point_id: span.point.feeds_in for span in spans}
    places = {point_id: place for place, point_id in enumerate(feeds_in)}
    points: dict[Community, list[int]] = defaultdict(list)
    for span in spans:
        points[span.community].append(span.point_id)
    stored = DaySeries.objects.filter(
        Q(community__in=list(points)) | Q(community=None), day__gte=period.start, day__lt=period.end
    )
    days = sorted(stored.values_list("day", flat=True).distinct())
    if len(places) * len(days) > MOST_POINT_DAYS:
        cause = _("For %(points)d metering points, choose a period of at most %(days)d days.")
        raise Refused(cause % {"points": len(places), "days": MOST_POINT_DAYS // len(places)})

    readings = np.full((len(places), len(days), WIDTH), np.nan)
    for column, day in enumerate(days):
        readings[:, column, quarter_hours(day) :] = 0
    for done, (community, point_ids) in enumerate(points.items(), 1):
        _read(readings, days, community, np.array(point_ids), np.array([places[each] for each in point_ids]))
        progress(done, len(points))

    lengths = np.array([quarter_hours(day) for day in days], np.int64)
    missing = np.isnan(readings).sum(axis=2)
    used = (missing < lengths).any(axis=0)
    if not used.any():
        raise Refused(_("There are no measured values for %(period)s.") % {"period": period})
    if not used.all():
        readings = readings[:, used]
    usable = gaps.usable_days(readings, np.array(list(feeds_in.values())))
    gaps.fill_gaps(readings)
    used[used] = usable
    kwh = (readings if usable.all() else readings.compress(usable, axis=1)).reshape(len(places), -1)
    lacking = missing[:, used].sum(axis=1)
    kept = [day for day, is_used in zip(days, used, strict=True) if is_used]
    return Measured(kept, places, kwh, lacking > 0, 2 * lacking > lengths[used].sum())


def _read(
    readings: Floats, days: list[date], community: Community, point_ids: np.ndarray, places: np.ndarray
) -> None:
    """Asks only for what another community has not supplied."""
    step = max(_POINT_DAYS_AT_A_TIME // len(places), 1)
    for start in range(0, len(days), step):
        columns = dict(zip(days[start : start + step], range(start, len(days)), strict=False))
        lacking = {day: np.isnan(readings[places, column]).any(axis=1) for day, column in columns.items()}
        asked = {day: point_ids[rows].tolist() for day, rows in lacking.items() if rows.any()}
        for day, matrix in load_days(community, asked).items():
            cells = (places[lacking[day]], columns[day], slice(quarter_hours(day)))
            kwh = np.maximum(matrix.measured_ukwh, 0) / MILLION
            readings[cells] = np.where(matrix.measured_quality >= Quality.UNRATED, kwh, readings[cells])
