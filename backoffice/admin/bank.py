from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from backoffice.site.bases import ReadOnlyAdmin, ScopedAdmin
from backoffice.site.operations import ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section
from banking.mandates import end_mandates
from banking.models import BankSettings, Mandate, PayoutRequest
from core import formats


@admin.register(BankSettings)
class BankSettingsAdmin(ScopedAdmin):
    menu = Menu(Section.BANK, 90, "settings")
    list_display = ["__str__", "creditor_name", "creditor_id"]

    def has_add_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return super().has_add_permission(request) and not BankSettings.objects.exists()


@admin.register(Mandate)
class MandateAdmin(ReadOnlyAdmin):
    menu = Menu(Section.BANK, 50, "contract")
    list_display = ["reference", "member", "top_up", "signed_at", "end"]
    search_fields = ["reference", "member__number", "member__name"]
    exclude = ["top_up_ueur"]
    readonly_fields = ["top_up"]

    @admin.display(description=_("amount of each top-up"))
    def top_up(self, mandate: Mandate) -> str:
        return formats.ueur(mandate.top_up_ueur)

    @operation(_("Stop the mandate"), on=(ROW, SELECTION), when=lambda mandate: not mandate.ended_at)
    def stop(self, request: HttpRequest, mandate: Mandate) -> None:
        end_mandates(Mandate.objects.filter(pk=mandate.pk), Mandate.End.STOPPED)


@admin.register(PayoutRequest)
class PayoutRequestAdmin(ReadOnlyAdmin):
    menu = Menu(Section.BANK, 40, "payments")
    list_display = ["member", "amount", "state", "requested_at"]
    list_filter = ["state"]
    exclude = ["amount_ueur"]
    readonly_fields = ["amount"]

    @admin.display(description=_("amount"))
    def amount(self, request: PayoutRequest) -> str:
        if request.amount_ueur is None:
            return str(_("all that can be paid"))
        return formats.ueur(request.amount_ueur)
