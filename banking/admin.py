from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from unfold.admin import ModelAdmin

from banking.mandates import end_mandates
from banking.models import BankSettings, Mandate, PayoutRequest
from core import formats
from core.admin import ReadOnlyAdmin
from core.units import from_millionths


@admin.register(BankSettings)
class BankSettingsAdmin(ModelAdmin):
    list_display = ["__str__", "creditor_name", "creditor_id"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and not BankSettings.objects.exists()


@admin.register(Mandate)
class MandateAdmin(ReadOnlyAdmin):
    list_display = ["reference", "member", "top_up", "signed_at", "end"]
    search_fields = ["reference", "member__number", "member__name"]
    exclude = ["top_up_ueur"]
    readonly_fields = ["top_up"]
    actions = ["stop"]

    @admin.display(description=_("amount of each top-up"))
    def top_up(self, mandate: Mandate) -> str:
        return formats.euros(from_millionths(mandate.top_up_ueur))

    @admin.action(description=_("Stop the selected mandates"), permissions=["stop"])
    def stop(self, request: HttpRequest, mandates: QuerySet[Mandate]) -> None:
        end_mandates(mandates, Mandate.End.STOPPED)

    def has_stop_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("banking.change_mandate")


@admin.register(PayoutRequest)
class PayoutRequestAdmin(ReadOnlyAdmin):
    list_display = ["member", "amount", "state", "requested_at"]
    list_filter = ["state"]
    exclude = ["amount_ueur"]
    readonly_fields = ["amount"]

    @admin.display(description=_("amount"))
    def amount(self, request: PayoutRequest) -> str:
        if request.amount_ueur is None:
            return str(_("all that can be paid"))
        return formats.euros(from_millionths(request.amount_ueur))
