"""Leads a new installation through its set-up, and then through each month."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.conf import settings
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _

from backoffice.site.pages import dashboard_panel
from members.models import Operator, VatStatus
from members.outbox import Mail
from membership.models import Application, LegalText
from meteringpoints.models import Delivery, Participation
from staff.scope import Scope
from staff.waiting import Item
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
    all_steps = steps() if scope.is_operator else []
    if waiting := next((step for step in all_steps if not step.is_done), None):
        return render_to_string("backoffice/checklist.html", {"steps": all_steps, "next": waiting})
    return render_to_string("backoffice/routine.html") if scope.can_write else ""


@dashboard_panel(20)
def loose_ends(request: HttpRequest, scope: Scope, today: date) -> str:
    """Apart from the items that wait, since a daily mail about a deliberate choice would only nag."""
    items = list(_loose_ends(scope)) if scope.can_write else []
    return render_to_string("backoffice/loose_ends.html", {"items": items}) if items else ""


def _loose_ends(scope: Scope) -> Iterator[Item]:
    if settings.EMAIL_BACKEND.endswith("FileBackend") and Mail.objects.exists():
        yield Item(
            _(
                "No mail server is set up, so mails are only saved as files and reach nobody. Ask whoever "
                "installed Teilstrom to set one up, or hand out the documents yourself."
            )
        )
    if not scope.is_operator:
        return
    if operator := Operator.objects.filter(iban="").first():
        url = reverse("admin:members_operator_change", args=[operator.pk])
        yield Item(_("The operator has no IBAN, so members cannot see where to send their top-ups."), url)
    readable = LegalText.objects.filter(kind=LegalText.Kind.STATUTES).exclude(text="", pdf_sha256="")
    if Application.objects.exists() and not readable.exists():
        url = reverse("admin:membership_legaltext_changelist")
        yield Item(_("Applicants accept statutes that they cannot read. Publish yours."), url)
