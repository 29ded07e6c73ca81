"""Dated prices, rates and wordings that all communities share."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from backoffice.site.bases import ScopedAdmin
from backoffice.site.pages import Menu, Section
from invoices.models import TaxNote
from meteringpoints.models import GridOperator
from tariffs.models import FeeRule, GridSaving, Levy, MarketPrice, OemagPrice, Rate, ZeroSheet


@admin.register(MarketPrice)
class MarketPriceAdmin(ScopedAdmin):
    menu = Menu(Section.TARIFFS, 30, "trending_up")
    list_display = ["__str__", "price_ct"]
    ordering = ["-first_day"]
    help_texts = {"price_ct": _("As E-Control publishes it for the quarter. 100 EUR/MWh are 10 ct/kWh.")}


@admin.register(OemagPrice)
class OemagPriceAdmin(ScopedAdmin):
    menu = Menu(Section.TARIFFS, 40, "solar_power")
    list_display = ["__str__", "price_ct"]
    ordering = ["-first_day"]


@admin.register(ZeroSheet)
class ZeroSheetAdmin(ScopedAdmin):
    menu = Menu(Section.TARIFFS, 50, "redeem")
    list_display = ["first_day", "last_day", "window", "service_fee_ct", "max_recipients"]


@admin.register(FeeRule)
class FeeRuleAdmin(ScopedAdmin):
    menu = Menu(Section.TARIFFS, 60, "card_membership")
    list_display = ["first_day", "last_day", "yearly_eur", "taxable"]


@admin.register(Rate)
class RateAdmin(ScopedAdmin):
    menu = Menu(Section.TARIFFS, 70, "percent")
    list_display = ["kind", "first_day", "value"]
    list_filter = ["kind"]
    help_texts = {
        "first_day": _("When a rate changes, add a new one. Editing an old one corrects past invoices.")
    }


@admin.register(GridSaving)
class GridSavingAdmin(ScopedAdmin):
    menu = Menu(Section.TARIFFS, 80, "savings")
    list_display = ["area", "first_day", "last_day", "level_7_ct"]
    list_filter = ["area"]


@admin.register(Levy)
class LevyAdmin(ScopedAdmin):
    menu = Menu(Section.TARIFFS, 90, "toll")
    list_display = ["kind", "first_day", "last_day", "grid_level", "net_ct"]


@admin.register(GridOperator)
class GridOperatorAdmin(ScopedAdmin):
    menu = Menu(Section.SETTINGS, 70, "cell_tower")
    list_display = ["name", "code", "area"]
    search_fields = ["name", "code"]
    help_texts = {"code": _("The large grid operators are known without an entry.")}


@admin.register(TaxNote)
class TaxNoteAdmin(ScopedAdmin):
    menu = Menu(Section.SETTINGS, 60, "sticky_note_2")
    list_display = ["tax", "text"]
    ordering = ["tax"]
    help_texts = {"text": _("Replaces the standard note on documents that are issued from now on.")}
