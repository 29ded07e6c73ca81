from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.operations import ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section
from billing.models import ErasureRequest
from billing.privacy.erasure import erase_or_note
from core.errors import refuse_all


@admin.register(ErasureRequest)
class ErasureRequestAdmin(ReadOnlyAdmin):
    menu = Menu(Section.MEMBERS, 90, "person_remove")
    list_display = ["member", "requested_at"]

    # Not atomic: where something stands in the way, the request must stay noted.
    @operation(
        _("Erase the member's data"), on=(ROW, SELECTION), intro=_("This cannot be undone."), atomic=False
    )
    def erase(self, request: HttpRequest, wish: ErasureRequest) -> None:
        refuse_all(erase_or_note(wish.member, now=timezone.now()))
