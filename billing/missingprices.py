"""The sheets and prices that staff have to enter before days can be billed."""

from collections.abc import Collection
from datetime import date, timedelta

from django.db.models import Max, Min, Value
from django.db.models.functions import Coalesce

from core.days import Period, add_months
from meteringpoints.models import Participation
from tariffs.models import MarketPrice, OemagPrice, Sheet, Tariff

# Members must hear of a new sheet a month ahead, and staff need time to agree on it.
SHEET_WARNING = timedelta(days=45)


class PriceGaps:
    """Looks at the tariffs that these communities use, from `since` on."""

    def __init__(self, community_ids: Collection[int], since: date, today: date) -> None:
        self.today, ahead = today, Period(since, today + SHEET_WARNING)
        self.participations = Participation.objects.filter(community__in=community_ids).overlapping(ahead)
        uses = self.participations.values_list("tariff").annotate(
            start=Min("first_day"), last=Max(Coalesce("last_day", Value(date.max)))
        )
        self.used = {tariff_id: Period.inclusive(start, last) & ahead for tariff_id, start, last in uses}
        self.sheets = list(
            Sheet.objects.filter(tariff__in=self.used).overlapping(ahead).order_by("first_day")
        )

    def sheets_lacking(self) -> list[tuple[Tariff, date]]:
        """Each tariff with its first day that has no sheet."""
        covered = {tariff_id: period.start for tariff_id, period in self.used.items()}
        for sheet in self.sheets:
            if covered[sheet.tariff_id] in sheet.period:
                covered[sheet.tariff_id] = sheet.period.end
        tariffs = Tariff.objects.filter(pk__in=self.used)
        return [(each, covered[each.pk]) for each in tariffs if covered[each.pk] in self.used[each.pk]]

    def market_prices(self) -> list[MarketPrice]:
        """Unsaved rows for the quarters that have begun."""
        days = self._months_with_deduction()
        for sheet in self.sheets:
            if sheet.price_ct is None:
                days.update(self._months(sheet.period & self.used[sheet.tariff_id]))
        quarters = {Period.quarter_of(day).start for day in days}
        quarters -= set(MarketPrice.objects.values_list("first_day", flat=True))
        return [MarketPrice(first_day=day) for day in sorted(quarters)]

    def oemag_prices(self) -> list[OemagPrice]:
        """Unsaved rows for the months that are over."""
        months = {month for month in self._months_with_deduction() if add_months(month, 1) <= self.today}
        months -= set(OemagPrice.objects.values_list("first_day", flat=True))
        return [OemagPrice(first_day=day) for day in sorted(months)]

    def _months_with_deduction(self) -> set[date]:
        ruled = [sheet for sheet in self.sheets if sheet.oemag_above_kw is not None]
        plants = self.participations.filter(point__plant="pv", tariff__in={each.tariff_id for each in ruled})
        spans = plants.values_list("tariff", "first_day", "last_day").annotate(kw=Max("point__capacity_kw"))
        return {
            month
            for tariff_id, first_day, last_day, kw in spans
            for sheet in ruled
            if sheet.tariff_id == tariff_id and (kw or 0) > (sheet.oemag_above_kw or 0)
            for month in self._months(
                sheet.period & self.used[tariff_id] & Period.inclusive(first_day, last_day)
            )
        }

    def _months(self, period: Period) -> set[date]:
        return {day.replace(day=1) for day in period & Period.inclusive(date.min, self.today)}
