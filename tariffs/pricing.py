"""Turns sheets, prices and rates into the terms of one point on one day."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from core.days import Period
from core.units import plain
from meteringpoints.models import MeteringPoint, TaxStatus
from tariffs.charges import Charge, Kind, Tax, Terms
from tariffs.models import MarketPrice, OemagPrice, Rate, Sheet, ZeroSheet
from tariffs.rates import Rates

_ZERO = Decimal(0)


class Lack(StrEnum):
    SHEET = "no_sheet"
    MARKET_PRICE = "no_market_price"
    ZERO_SHEET = "no_zero_sheet"


class Unpriced(Exception):
    def __init__(self, lack: Lack) -> None:
        super().__init__(lack)
        self.lack = lack


class Case(NamedTuple):
    """All about a point that its price depends on, so that points of one case can share their terms."""

    tariff_id: int
    liable: bool  # the community, to VAT
    feeds_in: bool = False
    pv_kw: Decimal | None = None
    tax_status: str = TaxStatus.Status.PRIVATE
    member_consumes: bool = True
    has_gift: bool = False


def pv_capacity(point: MeteringPoint) -> Decimal | None:
    return point.capacity_kw if point.plant == MeteringPoint.Plant.PV else None


class PriceBook:
    """Every sheet, price and rate of a period, read once."""

    def __init__(self, period: Period) -> None:
        self.rates = Rates()
        self.sheets: dict[int, list[Sheet]] = defaultdict(list)
        for sheet in Sheet.objects.overlapping(period).prefetch_related("extras"):
            self.sheets[sheet.tariff_id].append(sheet)
        self._zero_sheets = list(ZeroSheet.objects.overlapping(period))
        self.market_prices = dict(MarketPrice.objects.values_list("first_day", "price_ct"))
        self._oemag_prices = dict(OemagPrice.objects.values_list("first_day", "price_ct"))

    def sheet(self, tariff_id: int, day: date) -> Sheet:
        for sheet in self.sheets[tariff_id]:
            if day in sheet.period:
                return sheet
        raise Unpriced(Lack.SHEET)

    def zero_sheet(self, day: date) -> ZeroSheet | None:
        return next((sheet for sheet in self._zero_sheets if day in sheet.period), None)

    def price_ct(self, sheet: Sheet, day: date) -> Decimal:
        """Net, before any OeMAG deduction."""
        if sheet.price_ct is not None:
            return plain(sheet.price_ct)
        market_ct = self.market_prices.get(Period.quarter_of(day).start)
        if market_ct is None:
            raise Unpriced(Lack.MARKET_PRICE)
        return plain(max(market_ct + (sheet.markup_ct or 0), sheet.floor_ct or _ZERO))

    def terms(self, case: Case, day: date) -> Terms:
        sheet = self.sheet(case.tariff_id, day)
        price_ct = self.price_ct(sheet, day)
        deduction_ct = self._oemag_deduction_ct(sheet, case, day)
        vat_percent = self.rates.on(Rate.Kind.VAT_PERCENT, day)

        def supply(kind: Kind, net_ct: Decimal) -> Charge:
            if case.liable:
                return Charge(kind, plain(net_ct), Tax.STANDARD, vat_percent)
            return Charge(kind, plain(net_ct), Tax.EXEMPT)

        def service(kind: Kind, net_ct: Decimal) -> Charge:
            # An exempt community cannot deduct the provider's VAT, so it passes it on as part of the price.
            return supply(kind, net_ct if case.liable else net_ct * (100 + vat_percent) / 100)

        if case.feeds_in:
            charges = [self._credit(Kind.FEED_IN, max(price_ct - (deduction_ct or 0), _ZERO), case, day)]
        else:
            charges = [supply(Kind.ENERGY, price_ct)]
        if sheet.base_fee_eur:
            charges.append(supply(Kind.BASE_FEE, sheet.base_fee_eur * 100))
        if sheet.service_fee_ct:
            charges.append(service(Kind.SERVICE_FEE, sheet.service_fee_ct))
        if sheet.reserve and not case.liable:
            reserve_ct = price_ct * self.rates.on(Rate.Kind.RESERVE_PERCENT, day) / 100
            charges.append(Charge(Kind(sheet.reserve), plain(reserve_ct), Tax.OUTSIDE))
        charges += [
            Charge(Kind.EXTRA, plain(extra.price_ct), Tax.OUTSIDE, name=extra.name)
            for extra in sheet.extras.all()
        ]
        if case.has_gift:
            zero_sheet = self.zero_sheet(day)
            if zero_sheet is None:
                raise Unpriced(Lack.ZERO_SHEET)
            if case.feeds_in:
                charges.append(self._credit(Kind.GIFT_GIVEN, _ZERO, case, day))
            else:
                charges.append(supply(Kind.GIFT_RECEIVED, _ZERO))
                charges.append(service(Kind.GIFT_SERVICE_FEE, zero_sheet.service_fee_ct))
        return Terms(
            tuple(charges),
            reverse_charge_percent=vat_percent if charges[0].tax is Tax.REVERSE_CHARGE else _ZERO,
            monthly=sheet.payment == Sheet.Payment.MONTHLY,
            awaits_oemag_price=deduction_ct is None,
        )

    def _credit(self, kind: Kind, price_ct: Decimal, case: Case, day: date) -> Charge:
        if case.tax_status == TaxStatus.Status.FARMER:
            return Charge(kind, plain(price_ct), Tax.FARMER, self.rates.on(Rate.Kind.FARMER_PERCENT, day))
        business = case.tax_status == TaxStatus.Status.BUSINESS
        return Charge(kind, plain(price_ct), Tax.REVERSE_CHARGE if business else Tax.PRIVATE)

    def _oemag_deduction_ct(self, sheet: Sheet, case: Case, day: date) -> Decimal | None:
        """None while a deduction applies but is not known yet."""
        if sheet.oemag_above_kw is None or case.pv_kw is None or case.pv_kw <= sheet.oemag_above_kw:
            return _ZERO
        share_percent = sheet.oemag_share_percent
        if not case.member_consumes and sheet.oemag_share_without_consumer_percent is not None:
            share_percent = sheet.oemag_share_without_consumer_percent
        if not share_percent:
            return _ZERO
        market_ct = self.market_prices.get(Period.quarter_of(day).start)
        if market_ct is None:
            raise Unpriced(Lack.MARKET_PRICE)
        oemag_ct = self._oemag_prices.get(day.replace(day=1))
        return None if oemag_ct is None else max(market_ct - oemag_ct, _ZERO) * share_percent / 100
