"""Stores what one file delivers."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from core import filestore
from core.bulk import insert_objects
from core.days import Period, list_days
from core.errors import BadFile
from members.models import Community
from meteringpoints.changes import mark_days
from meteringpoints.merging import NeedsConfirmation, merge_delivery
from meteringpoints.models import Delivery, MeteringPoint, Participation
from meteringpoints.readings import Readings, Series

__all__ = ["NeedsConfirmation", "Stored", "store_readings"]


@dataclass(frozen=True)
class Stored:
    """What became of a file. The counts are of single values; `ignored` ones were outranked."""

    repeated: bool = False
    new: int = 0
    changed: int = 0
    unchanged: int = 0
    ignored: int = 0
    period: Period | None = None  # from the first to the last day with a value
    unknown_points: list[str] = field(default_factory=list)  # without any participation
    # Known points, with the days on which no participation uses their values.
    outside_participation: dict[str, list[date]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)  # the reader's included


@transaction.atomic
def store_readings(
    readings: Readings,
    *,
    name: str,
    content: bytes,
    community: Community | None,
    now: datetime,
    confirmed: bool = False,
    keep_file: bool = True,
) -> Stored:
    """Keep the file, merge its values into the stored ones and mark the days that changed.

    Values stored without a community serve every community of their point that allocates on its own.
    A dry run, which the caller rolls back, does not `keep_file`.
    """
    delivery = _register(readings, name, filestore.digest(content), community, now)
    if delivery is None:
        return Stored(repeated=True)
    series = [each for each in readings.series if len(each.slots)]
    points = _lock_points({each.point for each in series})
    _agree_on_directions(name, series, points)
    tally = merge_delivery(delivery, series, points, confirmed=confirmed)

    numbers = {point.pk: number for number, point in points.items()}
    uses = _uses(numbers, community)
    to_mark: set[tuple[int, date]] = set()
    outside = defaultdict(list)
    for point_id, day in sorted(tally.delivered_days):
        served = [community_id for community_id, period in uses.get(point_id, ()) if day in period]
        if (point_id, day) in tally.changed_days:
            to_mark.update((community_id, day) for community_id in served)
        if not served and point_id in uses:
            outside[numbers[point_id]].append(day)
    if keep_file:
        filestore.store(content)
    mark_days(to_mark)

    days = {day for _point_id, day in tally.delivered_days}
    return Stored(
        new=tally.new,
        changed=tally.changed,
        unchanged=tally.unchanged,
        ignored=tally.ignored,
        period=Period.inclusive(min(days), max(days)) if days else None,
        unknown_points=sorted(number for point_id, number in numbers.items() if point_id not in uses),
        outside_participation=dict(outside),
        warnings=[*readings.warnings, *_warn_of_defended(tally.defended_days, numbers)],
    )


def _register(
    readings: Readings, name: str, sha256: str, community: Community | None, now: datetime
) -> Delivery | None:
    """The new delivery, or none if the file or message is known. Of two at once, the second waits here."""
    # Files that are imported with the same `now` count in the order of their import.
    counts_from = readings.created_at or now + timedelta(
        microseconds=Delivery.objects.filter(imported_at=now).count()
    )
    try:
        with transaction.atomic():
            return Delivery.objects.create(
                community=community,
                name=name,
                sha256=sha256,
                source=readings.source,
                imported_at=now,
                counts_from=counts_from,
                sender=readings.sender,
                message_id=readings.message_id,
            )
    except IntegrityError:
        return None


def _lock_points(numbers: set[str]) -> dict[str, MeteringPoint]:
    """The points by number, created if need be. Their locks make imports of the same point take turns."""
    points = MeteringPoint.objects.filter(number__in=numbers)
    missing = numbers - set(points.values_list("number", flat=True))
    while missing:
        try:
            with transaction.atomic():
                insert_objects([MeteringPoint(number=number) for number in sorted(missing)])
            break
        except IntegrityError:
            created_meanwhile = missing & set(points.values_list("number", flat=True))
            if not created_meanwhile:
                raise
            missing -= created_meanwhile
    # `no_key` lets settlement go on writing rows that refer to these points.
    return {point.number: point for point in points.select_for_update(no_key=True).order_by("number")}


def _agree_on_directions(name: str, series: Sequence[Series], points: dict[str, MeteringPoint]) -> None:
    learned = defaultdict(list)
    for each in series:
        point = points[each.point]
        if each.direction in ("", point.direction):
            continue
        if point.direction:
            raise BadFile(
                name,
                each.place,
                _("%(point)s is delivered with the direction “%(delivered)s”, but is known as “%(known)s”.")
                % {
                    "point": point.number,
                    "delivered": MeteringPoint.Direction(each.direction).label,
                    "known": point.get_direction_display(),
                },
            )
        point.direction = each.direction
        learned[each.direction].append(point.pk)
    for direction, point_ids in learned.items():
        MeteringPoint.objects.filter(pk__in=point_ids).update(direction=direction)


def _uses(point_ids: Iterable[int], community: Community | None) -> dict[int, list[tuple[int, Period]]]:
    """For each point that takes part anywhere: the communities that this delivery serves, and when."""
    uses: dict[int, list[tuple[int, Period]]] = {}
    participations = Participation.objects.filter(point__in=list(point_ids)).values_list(
        "point_id", "community_id", "community__allocation", "first_day", "last_day"
    )
    for point_id, community_id, allocation, first_day, last_day in participations:
        spans = uses.setdefault(point_id, [])
        if community_id == community.pk if community else allocation == Community.Allocation.OWN:
            spans.append((community_id, Period.inclusive(first_day, last_day)))
    return uses


def _warn_of_defended(point_days: set[tuple[int, date]], numbers: dict[int, str]) -> list[str]:
    days = defaultdict(list)
    for point_id, day in point_days:
        days[numbers[point_id]].append(day)
    return [
        _("%(point)s: provisional (L3) or empty values did not replace the billable ones of %(days)s.")
        % {"point": number, "days": list_days(days[number])}
        for number in sorted(days)
    ]
