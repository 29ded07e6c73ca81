from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.models import ErasureRequest
from billing.privacy.erasure import erase_or_note
from core.admin import ReadOnlyAdmin


@admin.register(ErasureRequest)
class ErasureRequestAdmin(ReadOnlyAdmin):
    list_display = ["member", "requested_at"]
    actions = ["erase"]

    @admin.action(description=_("Erase the data of these members"), permissions=["erase"])
    def erase(self, request: HttpRequest, selected: QuerySet[ErasureRequest]) -> None:
        for each in selected.select_related("member"):
            if reasons := erase_or_note(each.member, now=timezone.now()):
                self.message_user(request, f"{each.member}: {' '.join(reasons)}", messages.WARNING)

    def has_erase_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("billing.change_erasurerequest")
