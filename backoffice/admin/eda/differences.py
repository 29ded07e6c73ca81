from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from backoffice.memberadmin.listing import DetailAdmin, facts_of
from backoffice.site.operations import ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section
from core.days import vienna_today
from eda import reconciliation
from eda.models import Difference
from staff.scope import Scope


@admin.register(Difference)
class DifferenceAdmin(DetailAdmin):
    menu = Menu(Section.ENERGY, 72, "difference", _("Reconciliation of points"))
    list_display = ["point_number", "kind", "first_day", "last_day", "ours", "theirs", "community"]
    list_select_related = ["community"]
    list_filter = ["kind", "community"]
    search_fields = ["point_number"]

    def details(self, scope: Scope, difference: Difference) -> dict[str, Any]:
        return {"facts": facts_of(difference, *self.list_display)}

    @operation(
        _("Adopt the grid operator's version"),
        on=(ROW, SELECTION),
        intro=_("This changes the participation. Days that are billed already are settled again."),
    )
    def adopt(self, request: HttpRequest, row: Difference) -> None:
        reconciliation.adopt(row, today=vienna_today())
