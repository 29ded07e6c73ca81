"""The to-do list of a community that enters its requests in the EDA portal by hand."""

from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import Case, QuerySet, When
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from backoffice.memberadmin import joiningforms as forms
from backoffice.memberadmin.listing import DetailAdmin, Facts, facts_of, link
from backoffice.site.operations import ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section
from core import formats
from core.days import ONE_DAY, vienna_today
from membership import grid
from membership.models import GridRequest
from membership.recording import record_confirmation
from meteringpoints.gridoperators import grid_operator_name
from staff.scope import Scope

Kind, State = GridRequest.Kind, GridRequest.State
_PROCESSES: dict[str, str] = {
    Kind.REGISTER: "EC_REQ_ONL",
    Kind.DEREGISTER: "CM_REV_SP",
    Kind.CHANGE_FACTOR: "EC_PRTFACT_CHANGE",
    Kind.CHANGE_SHARE: "EC_PRT_CHANGE",
}
_HINTS = {
    Kind.REGISTER: _(
        "The member then has to agree in their grid operator's portal. "
        "Confirm only when the EDA portal reports the registration as completed."
    ),
    Kind.CHANGE_FACTOR: _("Enter it between 9:00 and 17:00. It holds from the next day."),
}


def _is_open(request: GridRequest) -> bool:
    return request.state == State.OPEN


def _is_pending(request: GridRequest) -> bool:
    return request.state in GridRequest.PENDING


def _day(request: GridRequest) -> date:
    """Grid operators take no day before tomorrow."""
    if _is_open(request):
        return max(request.wanted_day, vienna_today() + ONE_DAY)
    return request.confirmed_day or request.wanted_day


def _to_enter(request: GridRequest) -> Facts:
    point, community, unknown = request.point, request.community, _("not recorded")
    ends = request.kind == Kind.DEREGISTER
    return [
        (_("Process"), f"{request.get_kind_display()} ({_PROCESSES[request.kind]})"),
        (_("community"), community),
        (_("market partner ID"), community.partner_id or unknown),
        (_("community ID"), community.ec_id or unknown),
        (_("grid operator"), f"{point.grid_operator} ({grid_operator_name(point.number)})"),
        *facts_of(point, "number", "direction"),
        (_("last day") if ends else _("first day"), formats.day(_day(request))),
        *facts_of(request, "factor", "static_share_percent"),
        (_("consent ID"), request.consent_id or (ends and unknown)),
    ]


class DueFilter(admin.SimpleListFilter):
    title = _("to do")
    parameter_name = "due"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[Any]:
        return [("today", _("enter now"))]

    def queryset(self, request: HttpRequest, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.filter(pk__in=grid.due(vienna_today()).values("pk")) if self.value() else rows


@admin.register(GridRequest)
class GridRequestAdmin(DetailAdmin):
    menu = Menu(Section.MEMBERS, 12, "checklist", _("Grid operator to-dos"))
    list_display = ["step", "kind", "point", "day", "percentage", "community"]
    list_display_links = ["step", "kind", "point"]
    list_select_related = ["point", "community", "waits_for"]
    list_filter = [DueFilter, "state", "kind", "community"]
    search_fields = ["member__number", "member__name", "point__number", "consent_id"]

    def get_ordering(self, request: HttpRequest) -> list[Any]:
        due = When(pk__in=grid.due(vienna_today()).values("pk"), then=0)
        return [
            Case(due, When(state=State.SENT, then=1), When(state=State.OPEN, then=2), default=3).asc(),
            "-pk",
        ]

    @admin.display(description=_("to do"))
    def step(self, request: GridRequest) -> object:
        if not _is_open(request):
            return _("wait for the answer") if _is_pending(request) else request.get_state_display()
        if request.is_held:
            return _("waits for another request")
        if request.not_before > vienna_today():
            return _("enter from %(day)s") % {"day": formats.day(request.not_before)}
        return _("enter now")

    @admin.display(description=_("day"), ordering="wanted_day")
    def day(self, request: GridRequest) -> str:
        return formats.day(_day(request))

    @admin.display(description=_("Factor or share"))
    def percentage(self, request: GridRequest) -> str:
        given = [each for each in (request.factor, request.static_share_percent) if each is not None]
        return ", ".join(map(formats.percent, given))

    def details(self, scope: Scope, request: GridRequest) -> dict[str, Any]:
        facts = [
            (_("to do"), self.step(request)),
            (_("member"), link(request.member)),
            *facts_of(request, "cause", "wanted_day", "reason", "created_at"),
        ]
        hint = _is_pending(request) and _HINTS.get(Kind(request.kind))
        return {"facts": facts, "to_enter": _to_enter(request), "notes": [hint] if hint else []}

    @operation(
        _("Mark as sent"),
        form=forms.SentForm,
        on=(ROW, SELECTION),
        intro=_("You have entered this in the EDA portal. It can then no longer be withdrawn."),
        when=lambda request: _is_open(request) and not request.is_held,
    )
    def sent(self, request: HttpRequest, row: GridRequest, consent_id: str = "") -> None:
        grid.mark_sent(row, consent_id, day=_day(row))

    @operation(
        _("Record the confirmation"), form=forms.ConfirmationForm, on=(ROW, SELECTION), when=_is_pending
    )
    def confirm(self, request: HttpRequest, row: GridRequest, day: date | None, consent_id: str = "") -> None:
        record_confirmation(row, day or row.wanted_day, consent_id, today=vienna_today())

    @operation(_("Record the refusal"), form=forms.ReasonForm, when=_is_pending)
    def refused(self, request: HttpRequest, row: GridRequest, reason: str) -> None:
        grid.refuse(row, reason)

    @operation(_("Withdraw the request"), intro=_("This also takes back a notice."), when=_is_open)
    def withdraw(self, request: HttpRequest, row: GridRequest) -> None:
        grid.withdraw(row)
