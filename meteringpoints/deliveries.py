"""Stores what files deliver."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from core import filestore
from core.bulk import insert_objects
from core.days import Period, list_days
from core.errors import BadFile
from members.models import Community
from meteringpoints.changes import mark_days
from meteringpoints.merging import Tally, merge_deliveries
from meteringpoints.models import Delivery, MeteringPoint, Participation
from meteringpoints.readings import Readings, Series

# What callers hand to `store_all`, give or take one file.
MESSAGES_AT_ONCE, BYTES_AT_ONCE = 500, 30_000_000

_Uses = dict[int, list[tuple[int, str, Period]]]
"""For each point that takes part anywhere: the communities' ids and kinds of allocation, and when."""


class Arrival(NamedTuple):
    """A file that has been read.

    Values without a community serve every community of their point that allocates on its own.
    """

    name: str
    content: bytes
    readings: Readings
    community: Community | None

    @property
    def series(self) -> list[Series]:
        return [each for each in self.readings.series if len(each.slots)]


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
def store_all(
    arrivals: Sequence[Arrival], *, now: datetime, confirmed: bool = False, keep_files: bool = True
) -> list[Stored]:
    """Keep the files, merge their values into the stored ones and mark the days that changed.

    If one file is refused, none is stored. A dry run, which the caller rolls back, does not `keep_files`.
    """
    deliveries = _register(arrivals, now)
    new = {place: arrivals[place] for place in deliveries}
    points = _lock_points({each.point for arrival in new.values() for each in arrival.series})
    _agree_on_directions(new.values(), points)
    tallies = merge_deliveries(
        [(deliveries[place], arrival.series) for place, arrival in new.items()], points, confirmed=confirmed
    )
    uses = _uses(point.pk for point in points.values())
    outcomes = [Stored(repeated=True)] * len(arrivals)
    to_mark: set[tuple[int, date]] = set()
    for (place, arrival), tally in zip(new.items(), tallies, strict=True):
        outcomes[place] = _outcome(arrival, tally, points, uses)
        for point_id, day in tally.changed_days:
            to_mark.update((community_id, day) for community_id in _served(arrival, uses, point_id, day))
    if keep_files:
        filestore.store_all(arrival.content for arrival in new.values())
    mark_days(to_mark)
    return outcomes


def _register(arrivals: Sequence[Arrival], now: datetime) -> dict[int, Delivery]:
    """The files and messages that are not known, by their places. Of two at once, the second waits here."""
    # Files that are imported with the same `now` count in the order of their import.
    is_dated = all(arrival.readings.created_at for arrival in arrivals)
    earlier = 0 if is_dated else Delivery.objects.filter(imported_at=now).count()
    deliveries = [
        Delivery(
            community_id=community.pk if community else None,
            name=name,
            sha256=filestore.digest(content),
            source=readings.source,
            imported_at=now,
            counts_from=readings.created_at or now + timedelta(microseconds=earlier + place),
            sender=readings.sender,
            message_id=readings.message_id,
        )
        for place, (name, content, readings, community) in enumerate(arrivals)
    ]
    new = _unknown(deliveries)
    while True:
        try:
            with transaction.atomic():
                # In one order, so that two imports of the same files cannot wait for each other.
                Delivery.objects.bulk_create(sorted(new.values(), key=lambda each: each.sha256))
            return new
        except IntegrityError:
            if (still_new := _unknown(deliveries)).keys() == new.keys():
                raise
            new = still_new


def _unknown(deliveries: Sequence[Delivery]) -> dict[int, Delivery]:
    """By their places: those that repeat neither a stored one nor one before them."""
    same_files = Delivery.objects.filter(sha256__in={each.sha256 for each in deliveries})
    same_messages = Delivery.objects.exclude(message_id="").filter(
        sender__in={each.sender for each in deliveries},
        message_id__in={each.message_id for each in deliveries},
    )
    files: set[tuple[str, int | None]] = set(same_files.values_list("sha256", "community"))
    messages = set(same_messages.values_list("sender", "message_id"))
    unknown = {}
    for place, each in enumerate(deliveries):
        file, message = (each.sha256, each.community_id), (each.sender, each.message_id)
        if file not in files and not (each.message_id and message in messages):
            unknown[place] = each
            files.add(file)
            messages.add(message)
    return unknown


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


def _agree_on_directions(arrivals: Iterable[Arrival], points: dict[str, MeteringPoint]) -> None:
    learned = defaultdict(list)
    for name, each in ((arrival.name, each) for arrival in arrivals for each in arrival.series):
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


def _uses(point_ids: Iterable[int]) -> _Uses:
    uses: _Uses = {}
    participations = Participation.objects.filter(point__in=list(point_ids)).values_list(
        "point_id", "community_id", "community__allocation", "first_day", "last_day"
    )
    for point_id, community_id, allocation, first_day, last_day in participations:
        uses.setdefault(point_id, []).append(
            (community_id, allocation, Period.inclusive(first_day, last_day))
        )
    return uses


def _served(arrival: Arrival, uses: _Uses, point_id: int, day: date) -> list[int]:
    """The ids of the communities that use the arrival's values of this point and day."""
    named = arrival.community
    return [
        community_id
        for community_id, allocation, period in uses.get(point_id, ())
        if day in period and (community_id == named.pk if named else allocation == Community.Allocation.OWN)
    ]


def _outcome(arrival: Arrival, tally: Tally, points: dict[str, MeteringPoint], uses: _Uses) -> Stored:
    numbers = {points[each.point].pk: each.point for each in arrival.series}
    outside = defaultdict(list)
    for point_id, day in sorted(tally.delivered_days):
        if point_id in uses and not _served(arrival, uses, point_id, day):
            outside[numbers[point_id]].append(day)
    days = {day for _point_id, day in tally.delivered_days}
    return Stored(
        new=tally.new,
        changed=tally.changed,
        unchanged=tally.unchanged,
        ignored=tally.ignored,
        period=Period.inclusive(min(days), max(days)) if days else None,
        unknown_points=sorted(number for point_id, number in numbers.items() if point_id not in uses),
        outside_participation=dict(outside),
        warnings=[*arrival.readings.warnings, *_warn_of_defended(tally.defended_days, numbers)],
    )


def _warn_of_defended(point_days: set[tuple[int, date]], numbers: dict[int, str]) -> list[str]:
    days = defaultdict(list)
    for point_id, day in point_days:
        days[numbers[point_id]].append(day)
    return [
        _("%(point)s: provisional (L3) or empty values did not replace the billable ones of %(days)s.")
        % {"point": number, "days": list_days(days[number])}
        for number in sorted(days)
    ]
