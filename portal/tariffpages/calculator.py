"""Estimates a household's yearly saving at today's prices."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django import forms
from django.utils.translation import gettext_lazy as _

from core.days import Period
from core.units import CENT, round_to
from members.models import Community
from meteringpoints.models import GridArea
from portal.inputs import CommaField, WholeField
from portal.tariffpages.catalogue import fee_rule
from tariffs.charges import Kind
from tariffs.describing import gross_ct
from tariffs.models import Rate, Sheet, Tariff
from tariffs.pricing import Case, PriceBook, Unpriced
from tariffs.savings import Consumer, Figures, Part, saving_per_kwh


class CalculatorForm(forms.Form):
    kwh = WholeField(
        label=_("Your consumption in kWh a year"),
        help_text=_("It is on your yearly bill. Two people use about 3,000 kWh."),
        min_value=1,
        max_value=10_000_000,
    )
    price = CommaField(
        label=_("Your energy price today in ct/kWh"),
        help_text=_("With VAT, but without grid fees and levies."),
        min_value=1,
        max_value=200,
        decimal_places=4,
    )
    area = forms.ChoiceField(label=_("Your grid area"), choices=[("", _("Please choose")), *GridArea.choices])
    share = WholeField(
        label=_("Expected share from the community in percent"),
        help_text=_("It depends on when you use power, and on how much the community has just then."),
        min_value=1,
        max_value=100,
        initial=30,
    )


@dataclass(frozen=True)
class Estimate:
    tariff: Tariff
    kind: str  # of community
    price_ct: Decimal
    energy_eur: Decimal  # what the supplier would have cost, less what the community does
    grid_eur: Decimal
    fees_eur: Decimal  # negative
    unknown: list[Part]

    @property
    def total_eur(self) -> Decimal:
        return self.energy_eur + self.grid_eur + self.fees_eur

    @property
    def is_regional(self) -> bool:
        return self.kind == Community.Kind.EEG


def estimates(shared_kwh: Decimal, today_ct: Decimal, area: str, today: date) -> list[Estimate]:
    """One per open consumer tariff and kind of community, best first. Prices include VAT, to be cautious."""
    period = Period.inclusive(today, today)
    book, saved = PriceBook(period), saving_per_kwh(Figures.load(period), Consumer(area), today)
    membership_eur = Decimal(0)
    if rule := fee_rule(today):
        vat_percent = book.rates.on(Rate.Kind.VAT_PERCENT, today) if rule.taxable else 0
        membership_eur = rule.yearly_eur * (100 + vat_percent) / 100
    kinds = sorted(set(Community.objects.values_list("kind", flat=True))) or Community.Kind.values
    sheets = Sheet.objects.on(today).filter(tariff__side=Tariff.Side.CONSUMER, tariff__is_open=True)
    found = []
    for sheet in sheets.select_related("tariff"):
        try:
            charges = book.terms(Case(sheet.tariff_id, liable=True), today).charges
        except Unpriced:
            continue
        price_ct = sum((gross_ct(each) for each in charges if each.kind is not Kind.BASE_FEE), Decimal(0))
        monthly_ct = sum((gross_ct(each) for each in charges if each.kind is Kind.BASE_FEE), Decimal(0))
        for kind in [sheet.tariff.community_kind] if sheet.tariff.community_kind else kinds:
            regional = kind == Community.Kind.EEG
            found.append(
                Estimate(
                    sheet.tariff,
                    kind,
                    price_ct,
                    energy_eur=_euros(shared_kwh * (today_ct - price_ct)),
                    grid_eur=_euros(shared_kwh * (saved.total_gross_ct if regional else 0)),
                    fees_eur=-_euros(12 * monthly_ct + 100 * membership_eur),
                    unknown=saved.missing if regional else [],
                )
            )
    return sorted(found, key=lambda estimate: -estimate.total_eur)


def _euros(amount_ct: Decimal) -> Decimal:
    return round_to(amount_ct / 100, CENT)
