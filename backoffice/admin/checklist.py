"""Leads a new installation through its set-up."""

from dataclasses import dataclass
from datetime import date

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from backoffice.site.pages import dashboard_panel
from members.models import Operator, VatStatus
from meteringpoints.models import Delivery, Participation
from staff.scope import Scope
from tariffs.models import Sheet, Tariff


@dataclass(frozen=True)
class Step:
    title: str
    hint: str
    route: str
    is_done: bool


def steps() -> list[Step]:
    priced = set(Sheet.objects.order_by().values_list("tariff__side", flat=True).distinct())
    unpriced = Tariff.objects.filter(sheets=None).exists()
    tariff_route = "admin:tariffs_sheet_add" if unpriced else "admin:tariffs_tariff_add"
    return [
        Step(_("Create the log-in"), "", "admin:index", True),
        Step(
            _("Enter the operator"),
            _("It holds the members' money. For a single community, that is the community itself."),
            "admin:members_operator_add",
            Operator.objects.exists(),
        ),
        Step(
            _("Enter a community"),
            _("With its address, and whether it is liable to VAT."),
            "admin:members_community_add",
            VatStatus.objects.exists(),
        ),
        Step(
            _("Enter the tariffs"),
            _("One for consumers and one for producers, each with a sheet that holds its price."),
            tariff_route,
            priced == set(Tariff.Side),
        ),
        Step(
            _("Upload the member list"),
            _("A CSV or Excel table, or the export of EEGFaktura."),
            "admin-upload",
            Participation.objects.exists(),
        ),
        Step(
            _("Upload the first report"),
            _("The Excel report with quarter-hour values from the EDA portal."),
            "admin-upload",
            Delivery.objects.exists(),
        ),
    ]


@dashboard_panel(-100)
def checklist(request: HttpRequest, scope: Scope, today: date) -> str:
    if not scope.is_operator:
        return ""
    all_steps = steps()
    waiting = next((step for step in all_steps if not step.is_done), None)
    if waiting is None:
        return ""
    return render_to_string("backoffice/checklist.html", {"steps": all_steps, "next": waiting})
