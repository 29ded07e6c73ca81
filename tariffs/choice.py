"""Which tariffs a point can choose, and from when."""

from datetime import date

from core.days import ONE_DAY, Period
from meteringpoints.models import MeteringPoint, Participation
from tariffs.models import Sheet, Tariff


def tariffs_for(point: MeteringPoint, community_kind: str, day: date) -> list[Tariff]:
    """The open tariffs that fit the point and have a sheet on that day.

    The point need not be saved: only its direction, plant, capacity and kind of feed-in count.
    """
    sheets = Sheet.objects.on(day).filter(
        tariff__is_open=True,
        tariff__side=Tariff.Side.PRODUCER if point.feeds_in else Tariff.Side.CONSUMER,
        tariff__community_kind__in=["", community_kind],
        tariff__plant__in=["", point.plant],
        tariff__feed_in__in=["", Tariff.FeedIn.FULL if point.full_feed_in else Tariff.FeedIn.SURPLUS],
    )
    return [
        sheet.tariff
        for sheet in sheets.select_related("tariff").order_by("tariff__code")
        if sheet.max_capacity_kw is None
        or (point.capacity_kw is not None and point.capacity_kw <= sheet.max_capacity_kw)
    ]


def earliest_tariff_change(participation: Participation, today: date) -> date:
    """The first day on which another tariff can hold. A binding ends with its sheet at the latest."""
    if today < participation.first_day:
        return participation.first_day
    sheet = Sheet.objects.on(today).filter(tariff=participation.tariff_id).first()
    if sheet is None or not sheet.binding:
        return today + ONE_DAY
    bound = Period.year(today.year) if sheet.binding == Sheet.Binding.YEAR else Period.quarter_of(today)
    return min(bound.end, sheet.period.end)
