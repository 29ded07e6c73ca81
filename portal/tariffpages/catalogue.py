"""The sheets that the public sees, and the terms that hold for all of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from core.days import Period
from core.formats import cents, euros, number
from tariffs.announcing import needs_announcing
from tariffs.describing import Description, Fact, describe
from tariffs.models import FeeRule, Rate, Sheet, ZeroSheet
from tariffs.pricing import PriceBook


@dataclass(frozen=True)
class Entry:
    description: Description
    is_coming: bool
    quarter_prices: list[tuple[Period, Decimal]]  # of an index sheet, from this quarter on
    general: list[Fact]


def published(today: date, sheet_id: int | None = None) -> list[Entry]:
    """Those in force, and those to come unless their members still have to be told."""
    sheets = Sheet.objects.overlapping(Period(today)).order_by("tariff__side", "tariff__name", "first_day")
    if sheet_id is not None:
        sheets = sheets.filter(pk=sheet_id)
    book, entries = PriceBook(Period(today)), []
    general: dict[date, list[Fact]] = {}
    for sheet in sheets.select_related("tariff").prefetch_related("extras", "notice_tiers"):
        is_coming, start = sheet.first_day > today, max(sheet.first_day, today)
        if is_coming and not sheet.announced_on and needs_announcing(sheet):
            continue
        if start not in general:
            general[start] = general_terms(start, book)
        prices = list(_quarter_prices(sheet, today, book))
        entries.append(Entry(describe(sheet, start, book), is_coming, prices, general[start]))
    return entries


def fee_rule(on: date) -> FeeRule | None:
    return FeeRule.objects.on(on).order_by("first_day").last()


def fee_terms(on: date) -> str:
    return " ".join(_fee(rule)) if (rule := fee_rule(on)) else ""


def general_terms(on: date, book: PriceBook) -> list[Fact]:
    facts = []
    if fee := fee_terms(on):
        facts.append((_("Membership fee"), fee))
    if zero := book.zero_sheet(on):
        facts.append((_("Zero: giving power away"), _zero(zero, book.rates.on(Rate.Kind.VAT_PERCENT, on))))
    return facts


def _quarter_prices(sheet: Sheet, today: date, book: PriceBook) -> Iterator[tuple[Period, Decimal]]:
    for start in sorted(book.market_prices) if sheet.price_ct is None else []:
        days = Period.quarter_of(start) & sheet.period
        if days and days.end > today:
            yield days, book.price_ct(sheet, days.start)


def _fee(rule: FeeRule) -> Iterator[str]:
    yield _(
        "%(amount)s per metering point and calendar year, in advance and without a refund on leaving."
    ) % {"amount": euros(rule.yearly_eur)}
    if rule.taxable:
        yield _("A community that is liable to VAT adds it.")
    if rule.first_year_credit:
        yield _("The months before your first full month are credited on the next 1 January.")
    if rule.free_quota:
        text = _("From %(count)d metering points in both packages, some of them are free.")
        yield text % {"count": rule.quota_from_points}
    for limit_kwh, text in (
        (rule.credit_under_kwh, _("In the BEG alone, each month under %(kwh)s kWh takes %(amount)s off.")),
        (rule.surcharge_above_kwh, _("In the BEG alone, each month above %(kwh)s kWh adds %(amount)s.")),
    ):
        if limit_kwh is not None:
            yield text % {"kwh": number(limit_kwh), "amount": euros(rule.volume_eur)}


def _zero(zero: ZeroSheet, vat_percent: Decimal) -> str:
    return _(
        "A plant can give its power to up to %(count)d consumer points in the same community, netted per "
        "%(window)s. The recipient pays only a service fee of %(net)s net (%(gross)s gross) per kWh."
    ) % {
        "count": zero.max_recipients,
        "window": zero.get_window_display(),
        "net": cents(zero.service_fee_ct),
        "gross": cents(zero.service_fee_ct * (100 + vat_percent) / 100),
    }
