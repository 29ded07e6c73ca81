"""Tariffs and their sheets."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextInputWidget

from backoffice.site.bases import ReadOnlyInline, ScopedAdmin, ScopedInline
from backoffice.site.forms import StaffForm
from backoffice.site.operations import ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section
from billing import revisions
from billing.margins import losing_tariffs
from core import formats
from core.days import vienna_today
from members.mail import send_due_soon
from tariffs.announcing import announce_sheet
from tariffs.describing import signed_markup
from tariffs.models import Extra, NoticeTier, Sheet, SheetRevision, Tariff

MOST_WARNINGS = 5


@admin.display(description=_("price"))
def price(sheet: Sheet) -> str:
    if sheet.price_ct is not None:
        return formats.cents(sheet.price_ct)
    return _("market price %(markup)s") % {"markup": signed_markup(sheet)}


class CopyForm(StaffForm):
    first_day = forms.DateField(
        label=_("first day"), required=False, help_text=_("If empty: after the last sheet, or next quarter.")
    )


copy_operation: dict[str, Any] = {
    "label": _("Next sheet as a copy"),
    "form": CopyForm,
    "intro": _("The last sheet is copied with all its terms. You can change the copy afterwards."),
}


def _edit_copy(request: HttpRequest, tariff: Tariff, first_day: date | None) -> HttpResponse:
    sheet = revisions.copy_last_sheet(tariff, first_day, today=vienna_today())
    return redirect("admin:tariffs_sheet_change", sheet.pk)


class SheetInline(ReadOnlyInline):
    model = Sheet
    fields = readonly_fields = ["first_day", "last_day", price, "announced_on"]
    show_change_link = True


@admin.register(Tariff)
class TariffAdmin(ScopedAdmin):
    menu = Menu(Section.TARIFFS, 10, "sell")
    list_display = ["name", "code", "side", "is_open"]
    list_filter = ["side", "is_open"]
    search_fields = ["name", "code"]
    fields = ["name", "code", "side", "is_open", "community_kind", "plant", "feed_in"]
    help_texts = {"code": _("A short name without spaces. Member lists use it.")}

    def get_inlines(self, request: HttpRequest, obj: Any) -> list[Any]:
        return [SheetInline] if obj else []

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["side"] if obj and (obj.sheets.exists() or obj.participations.exists()) else []

    def response_post_save_add(self, request: HttpRequest, obj: Any) -> Any:
        messages.info(request, _("Now enter its first sheet, with the price."))
        return redirect(f"{reverse('admin:tariffs_sheet_add')}?tariff={obj.pk}")

    @operation(**copy_operation, on=(ROW, SELECTION), when=lambda tariff: tariff.sheets.exists())
    def copy(self, request: HttpRequest, tariff: Tariff, first_day: date | None) -> HttpResponse:
        return _edit_copy(request, tariff, first_day)


class ExtraInline(ScopedInline):
    model = Extra


class NoticeTierInline(ScopedInline):
    model = NoticeTier


class RevisionInline(ReadOnlyInline):
    model = SheetRevision
    fields = ["revised_at", "revised_by", "reason"]


class SheetForm(forms.ModelForm):
    reason = forms.CharField(
        label=_("Reason for the revision"),
        required=False,
        widget=UnfoldAdminTextInputWidget,
        help_text=_("Needed only if you change days that are invoiced. Their invoices are then corrected."),
    )


class AnnounceForm(StaffForm):
    reason = forms.CharField(label=_("Explanation in the mail"), required=False, widget=forms.Textarea)


@admin.register(Sheet)
class SheetAdmin(ScopedAdmin):
    menu = Menu(Section.TARIFFS, 20, "request_quote")
    form = SheetForm
    list_display = ["tariff", "first_day", "last_day", price, "announced_on"]
    list_filter = ["tariff__side", "tariff"]
    list_select_related = ["tariff"]
    search_fields = ["tariff__name", "tariff__code"]
    ordering = ["-first_day", "tariff__name"]
    help_texts = {
        "price_ct": _("All prices are without VAT."),
        "markup_ct": _("Instead of a fixed price. It can be negative."),
        "service_fee_ct": _("Enter 0 if there is none."),
    }

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        prices = ["price_ct", "markup_ct", "floor_ct", "service_fee_ct", "base_fee_eur", "payment", "reserve"]
        oemag = ["oemag_above_kw", "oemag_share_percent", "oemag_share_without_consumer_percent"]
        reason = ["reason"] if obj and self.has_change_permission(request) else []
        return [
            (None, {"fields": ["tariff", "first_day", "last_day", *reason]}),
            (_("Prices"), {"fields": prices}),
            (_("Only for producers"), {"fields": ["max_capacity_kw", *oemag]}),
            (
                _("Binding and notice"),
                {"fields": ["binding", "notice_months", "special_notice_days", "announced_on"]},
            ),
        ]

    def get_inlines(self, request: HttpRequest, obj: Any) -> list[Any]:
        return [ExtraInline, NoticeTierInline, *([RevisionInline] if obj and obj.revisions.exists() else [])]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["tariff"] if obj else []

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """A stored sheet is saved with its rows, as one revision."""
        if not change:
            obj.save()

    def save_related(self, request: Any, form: Any, formsets: Any, change: bool) -> None:
        sheet = form.instance
        if change:
            with revisions.revising(sheet, form.cleaned_data["reason"], request.user):
                sheet.save()
                super().save_related(request, form, formsets, change)
        else:
            super().save_related(request, form, formsets, change)
        for warning in losing_tariffs(sheet.period)[:MOST_WARNINGS]:
            messages.warning(request, warning)

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        revisions.delete_sheet(obj)

    @operation(**copy_operation, when=lambda sheet: sheet == sheet.tariff.sheets.last())
    def copy(self, request: HttpRequest, sheet: Sheet, first_day: date | None) -> HttpResponse:
        return _edit_copy(request, sheet.tariff, first_day)

    @operation(
        _("Announce by mail"),
        form=AnnounceForm,
        on=(ROW, SELECTION),
        when=lambda sheet: not sheet.announced_on and sheet.first_day > vienna_today(),
        intro=_("The tariff's members get the new terms. Their special right of notice runs from today."),
    )
    def announce(self, request: HttpRequest, sheet: Sheet, reason: str) -> str:
        announced = announce_sheet(sheet, today=vienna_today(), reason=reason)
        send_due_soon()
        return _("Members who get a mail: %(mailed)d. Who need a letter: %(not_mailed)d.") % vars(announced)
