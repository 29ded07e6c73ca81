"""A sheet in words and figures, for pages, PDFs and mails. The prices come from the code that bills."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from core.formats import cents, cents_in_euros, euros, number, percent
from core.units import plain
from tariffs import labels
from tariffs.charges import Charge, Kind
from tariffs.models import NoticeTier, Rate, Sheet, Tariff
from tariffs.pricing import Case, PriceBook, Unpriced

Fact = tuple[str, str]


@dataclass(frozen=True)
class PriceRow:
    label: str
    net: str
    gross: str  # in a community that is liable to VAT
    exempt: str  # in one that is not


@dataclass(frozen=True)
class Description:
    sheet: Sheet
    day: date
    price_ct: Decimal | None  # None while the market price is not known
    rows: list[PriceRow]
    total: PriceRow | None  # per kWh: what a consumer pays, or what is left to a producer
    facts: list[Fact]


def describe(sheet: Sheet, day: date, book: PriceBook) -> Description:
    feeds_in = sheet.tariff.side == Tariff.Side.PRODUCER
    facts = list(_facts(sheet, day, book))
    try:
        liable, exempt = (
            book.terms(Case(sheet.tariff_id, is_liable, feeds_in), day).charges for is_liable in (True, False)
        )
    except Unpriced:
        return Description(sheet, day, None, [], None, [facts[0], *_net_fees(sheet), *facts[1:]])
    with_vat = {(charge.kind, charge.name): charge for charge in liable}
    rows, totals = [], [Decimal(0)] * 3
    for charge in exempt:
        if charge.kind is Kind.BLOCKED:
            continue
        taxed = with_vat.get((charge.kind, charge.name))
        prices: list[Decimal | None] = [None, None, charge.unit_price_ct]
        if taxed:
            prices[:2] = taxed.unit_price_ct, gross_ct(taxed)
        if charge.kind is Kind.BASE_FEE:
            shown = (cents_in_euros(price or 0) for price in prices)
            rows.append(PriceRow(_("Base fee per metering point and month"), *shown))
            continue
        sign = -1 if feeds_in and not charge.kind.is_credit else 1
        shown = ("–" if price is None else cents(sign * price) for price in prices)
        rows.append(PriceRow(labels.describe(charge), *shown))
        totals = [total + sign * (price or 0) for total, price in zip(totals, prices, strict=True)]
    label = _("You get per kWh") if feeds_in else _("You pay per kWh")
    return Description(sheet, day, liable[0].unit_price_ct, rows, PriceRow(label, *map(cents, totals)), facts)


def gross_ct(charge: Charge) -> Decimal:
    return plain(charge.unit_price_ct * (100 + charge.vat_percent) / 100)


def _net_fees(sheet: Sheet) -> Iterator[Fact]:
    per_kwh = [(_("Service fee"), sheet.service_fee_ct), *((e.name, e.price_ct) for e in sheet.extras.all())]
    for label, price_ct in per_kwh:
        yield label, _("%(price)s net per kWh") % {"price": cents(price_ct)}
    if sheet.base_fee_eur:
        yield (
            _("Base fee per metering point and month"),
            _("%(price)s net") % {"price": euros(sheet.base_fee_eur)},
        )


def _facts(sheet: Sheet, day: date, book: PriceBook) -> Iterator[Fact]:
    yield _("How the price is set"), _formula(sheet)
    if sheet.binding:
        yield _("Price binding"), sheet.get_binding_display()
    if sheet.reserve:
        share = {"share": percent(book.rates.on(Rate.Kind.RESERVE_PERCENT, day))}
        if sheet.reserve == Sheet.Reserve.BLOCKED:
            text = _(
                "While your community is exempt from VAT, %(share)s of the energy price is blocked on your "
                "account. It is not charged, and is released when the year is closed."
            )
            yield _("Tax reserve"), text % share
        else:
            text = _(
                "While your community is exempt from VAT, %(share)s of the energy price goes into the "
                "members’ pool, which pays for tax costs and bonuses."
            )
            yield _("Contribution to the members’ pool"), text % share
    if sheet.oemag_above_kw is not None:
        yield _("OeMAG deduction"), _oemag(sheet)
    if sheet.tariff.side == Tariff.Side.PRODUCER:
        text = _(
            "Your credit carries no VAT; businesses are settled by reverse charge. Flat-rate farmers get "
            "%(share)s on top, except for full feed-in."
        )
        yield _("VAT on your credit"), text % {"share": percent(book.rates.on(Rate.Kind.FARMER_PERCENT, day))}
    if sheet.max_capacity_kw is not None:
        yield _("Largest plant"), f"{number(sheet.max_capacity_kw)} kW"
    if sheet.payment == Sheet.Payment.MONTHLY:
        yield _("Settlement"), _("Once a month through your account with us, with the invoice.")
    else:
        yield _("Settlement"), _("Daily through your account with us, with an invoice each month.")
    periods = [_months(sheet.notice_months), *map(_tier, sheet.notice_tiers.all())]
    yield _("Notice period"), "; ".join(periods) + "."


def signed_markup(sheet: Sheet) -> str:
    markup_ct = sheet.markup_ct or Decimal(0)
    return f"{'−' if markup_ct < 0 else '+'} {cents(abs(markup_ct))}"


def _formula(sheet: Sheet) -> str:
    if sheet.price_ct is not None:
        return _("Fixed at %(price)s net per kWh.") % {"price": cents(sheet.price_ct)}
    markup = signed_markup(sheet)
    text = _("E-Control’s market price of the quarter %(markup)s net per kWh.") % {"markup": markup}
    if sheet.floor_ct:
        text += " " + _("It never falls below %(price)s.") % {"price": cents(sheet.floor_ct)}
    return text


def _oemag(sheet: Sheet) -> str:
    text = _(
        "For PV above %(kw)s kW, in a month whose OeMAG price lies below the market price, your price falls "
        "by %(share)s of the gap."
    ) % {"kw": number(sheet.oemag_above_kw or 0), "share": percent(sheet.oemag_share_percent or 0)}
    if (share := sheet.oemag_share_without_consumer_percent) is not None:
        text += " " + _("Without a consumer point it is %(share)s.") % {"share": percent(share)}
    return text


def _months(count: int) -> str:
    text = ngettext("%(count)d month to the end of a month", "%(count)d months to the end of a month", count)
    return text % {"count": count}


def _tier(tier: NoticeTier) -> str:
    period = _("agreed individually") if tier.months is None else _months(tier.months)
    if tier.from_kw is not None:
        text, threshold = _("from %(size)s kW: %(period)s"), tier.from_kw
    elif tier.above_kw is not None:
        text, threshold = _("above %(size)s kW: %(period)s"), tier.above_kw
    else:
        text, threshold = _("from %(size)s kWh a month: %(period)s"), tier.from_monthly_kwh or Decimal(0)
    return text % {"size": number(threshold), "period": period}
