"""Warns where a community pays its producers more than its consumers pay it."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from datetime import date
from decimal import Decimal

from django.db.models import Max, Min, Q, Value
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from core.days import Period
from meteringpoints.models import Participation
from tariffs.models import Tariff
from tariffs.pricing import PriceBook, Unpriced


def losing_tariffs(period: Period, community_ids: Collection[int] | None = None) -> list[str]:
    """One warning per community, for the first day in the period on which it would lose money."""
    uses = (
        Participation.objects.overlapping(period)
        .filter(Q() if community_ids is None else Q(community__in=community_ids))
        .values_list("community__code", "tariff")
        .annotate(start=Min("first_day"), last=Max(Coalesce("last_day", Value(date.max))))
        .order_by("community__code")
    )
    by_community: dict[str, dict[int, Period]] = defaultdict(dict)
    for code, tariff_id, start, last_day in uses:
        by_community[code][tariff_id] = Period.inclusive(start, last_day) & period
    book, tariffs = PriceBook(period), Tariff.objects.in_bulk()
    price_changes = {
        *book.market_prices,
        *(sheet.first_day for each in book.sheets.values() for sheet in each),
    }

    warnings = []
    for code, used in by_community.items():
        for day in sorted(price_changes | {span.start for span in used.values()}):
            prices: dict[str, list[tuple[Decimal, str]]] = defaultdict(list)
            for tariff in (tariffs[tariff_id] for tariff_id, span in used.items() if day in span):
                with suppress(Unpriced):
                    prices[tariff.side].append((book.price_ct(book.sheet(tariff.pk, day), day), tariff.name))
            cheapest = min(prices[Tariff.Side.CONSUMER], default=None)
            dearest = max(prices[Tariff.Side.PRODUCER], default=None)
            if cheapest and dearest and cheapest[0] < dearest[0]:
                warnings.append(
                    _(
                        "%(community)s loses money from %(day)s: “%(buy)s” charges %(charged)s ct/kWh, "
                        "but “%(sell)s” pays %(paid)s ct/kWh."
                    )
                    % {
                        "community": code,
                        "day": day,
                        "buy": cheapest[1],
                        "charged": cheapest[0],
                        "sell": dearest[1],
                        "paid": dearest[0],
                    }
                )
                break
    return warnings
