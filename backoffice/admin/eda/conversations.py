from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from backoffice.admin.eda.forms import CommunityForm
from backoffice.memberadmin.listing import DetailAdmin, facts_of, link
from backoffice.site.forms import StaffForm
from backoffice.site.operations import LIST, ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section
from core.days import vienna_today
from eda import attention, staffwork
from eda.codes import explain, in_words
from eda.composing import ask_again
from eda.models import Conversation
from members.models import Community
from membership import grid
from membership.models import GridRequest
from staff.scope import Scope

State = Conversation.State
_GOES_NEXT = _("The message goes out with the next sending.")
_NEXT: dict[str, Any] = {
    State.TO_DO: _(
        "Ask for this point's energy data of these days in the EDA portal, and upload the report."
    ),
    State.FAILED: _("EDA has not taken the message. Check the IDs and the versions, and ask again."),
}


def _is_overdue(conversation: Conversation) -> bool:
    return Conversation.objects.filter(
        attention.conditions(vienna_today())["overdue"], pk=conversation.pk
    ).exists()


def _can_repeat(conversation: Conversation) -> bool:
    return conversation.request is not None and conversation.request.state == GridRequest.State.SENT


class WaitsFilter(admin.SimpleListFilter):
    title = _("to do")
    parameter_name = "waits"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[Any]:
        return [
            ("failed", _("refused or failed")),
            ("overdue", _("no answer in time")),
            ("to_do", State.TO_DO.label),
        ]

    def queryset(self, request: HttpRequest, rows: QuerySet[Any]) -> QuerySet[Any]:
        return rows.filter(attention.conditions(vienna_today()).get(self.value() or "", Q()))


class CodeForm(StaffForm):
    registration = forms.ModelChoiceField(
        grid.pending(kind=GridRequest.Kind.REGISTER).select_related("point", "community"),
        label=_("metering point"),
    )
    code = forms.CharField(label=_("code from the grid operator"), max_length=35)


@admin.register(Conversation)
class ConversationAdmin(DetailAdmin):
    menu = Menu(Section.ENERGY, 70, "forum")
    change_form_template = "backoffice/eda/conversation.html"
    list_display = ["process", "point", "outcome", "community", "started_at"]
    list_display_links = ["process", "point"]
    list_select_related = ["point", "community"]
    list_filter = [WaitsFilter, "process", "state", "community"]
    search_fields = ["point__number", "reference", "member__number", "member__name"]
    ordering = ["-id"]

    @admin.display(description=Conversation._meta.get_field("state").verbose_name, ordering="state")
    def outcome(self, conversation: Conversation) -> str:
        return ": ".join(filter(None, [conversation.get_state_display(), in_words(conversation.codes)]))

    def details(self, scope: Scope, conversation: Conversation) -> dict[str, Any]:
        row = conversation
        facts = [
            *facts_of(row, "state", "community", "grid_operator", "point"),
            (_("member"), row.member and link(row.member)),
            (
                _("request to the grid operator"),
                row.request and link(row.request, row.request.get_state_display()),
            ),
            *facts_of(row, "first_day", "last_day", "started_at"),
            *facts_of(row, "due_on" if row.state in Conversation.UNDER_WAY else "answered_at"),
            *facts_of(row, "reference", "consent_id", "approval_url", "is_closed"),
        ]
        late = _("There is no answer in time. Check that the message has left, and ask the grid operator.")
        notes = [_NEXT.get(row.state), row.problem, _is_overdue(row) and late]
        files = [(each, explain(each.codes)) for each in row.eda_messages.order_by("created_at", "pk")]
        return {
            "facts": facts,
            "notes": list(filter(None, notes)),
            "codes": explain(row.codes),
            "files": files,
        }

    @operation(
        _("Ask again"), intro=_("This starts a new conversation for the same request."), when=_can_repeat
    )
    def again(self, request: HttpRequest, row: Conversation) -> str:
        assert row.request
        ask_again(row.request, timezone.now())
        return str(_GOES_NEXT)

    @operation(_("Mark as entered"), on=(ROW, SELECTION), when=lambda row: row.state == State.TO_DO)
    def entered(self, request: HttpRequest, row: Conversation) -> None:
        staffwork.mark_entered(row)

    @operation(
        _("Put away"),
        on=(ROW, SELECTION),
        intro=_("The dashboard no longer shows it. An answer that still comes counts all the same."),
        when=lambda row: not row.is_closed and (row.state != State.DONE or row.problem),
    )
    def put_away(self, request: HttpRequest, row: Conversation) -> None:
        staffwork.put_away(row)

    @operation(
        _("Register with a code"),
        form=CodeForm,
        on=LIST,
        intro=_("For a member who does not use the grid operator's web portal and has got a code from them."),
    )
    def with_code(self, request: HttpRequest, registration: GridRequest, code: str) -> str:
        ask_again(registration, timezone.now(), code)
        return str(_GOES_NEXT)

    @operation(_("Ask for the list of points"), form=CommunityForm, on=LIST)
    def ask_for_list(self, request: HttpRequest, community: Community) -> str:
        staffwork.ask_for_list(community, timezone.now())
        return str(_GOES_NEXT)
