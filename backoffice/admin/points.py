from datetime import date
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from backoffice.admin.participations import spans_in_view
from backoffice.memberadmin.fields import PLANT
from backoffice.memberadmin.listing import DetailAdmin, facts_of
from backoffice.memberadmin.pointforms import PointForm, TaxStatusForm
from backoffice.site.access import scope_of
from backoffice.site.operations import operation
from backoffice.site.pages import Menu, Section
from core import formats
from membership.recording import record_tax_status
from meteringpoints.gridoperators import grid_operator_name
from meteringpoints.models import MeteringPoint, TaxStatus
from staff.scope import Scope
from staff.sharing import require_whole_point


@admin.register(MeteringPoint)
class MeteringPointAdmin(DetailAdmin):
    menu = Menu(Section.MEMBERS, 30, "electric_meter")
    list_display = ["number", "direction", "site", "plant", "capacity_kw"]
    list_filter = ["direction", "plant"]
    search_fields = ["number", "site", "participations__member__name"]
    ordering = ["number"]

    def details(self, scope: Scope, point: MeteringPoint) -> dict[str, Any]:
        facts = facts_of(point, "number", "direction", "site", "rid", "grid_level", *PLANT)
        facts.append((_("grid operator"), grid_operator_name(point.number)))
        if point.feeds_in:
            label = _("tax status from %(day)s")
            facts += [
                (label % {"day": formats.day(each.first_day)}, each.get_status_display())
                for each in scope.restrict(point.tax_statuses.all())
            ] or [(_("tax status"), TaxStatus.Status.PRIVATE.label)]
        return {"facts": facts, "spans": spans_in_view(scope, point.pk)}

    @operation(
        _("Edit the details"),
        form=PointForm,
        intro=_("These details have no date. A plant's type and capacity also reprice its past days."),
    )
    def edit(self, request: HttpRequest, point: MeteringPoint, **data: Any) -> None:
        require_whole_point(scope_of(request), point)
        for name, value in data.items():
            setattr(point, name, value)
        point.save()

    @operation(_("Change the tax status"), form=TaxStatusForm, when=lambda point: point.feeds_in)
    def tax_status(self, request: HttpRequest, point: MeteringPoint, status: str, first_day: date) -> None:
        require_whole_point(scope_of(request), point, first_day)
        record_tax_status(point, first_day, status)
