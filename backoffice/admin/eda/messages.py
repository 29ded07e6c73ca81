from collections.abc import Iterator
from datetime import date
from typing import Any

from django.contrib import admin, messages
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from backoffice.admin.eda.forms import CommunityForm, UploadForm
from backoffice.memberadmin.listing import DetailAdmin, facts_of, link
from backoffice.site.access import scope_of
from backoffice.site.operations import LIST, ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section, operators, staff_page
from core import filestore, limits
from core.downloads import attachment
from core.errors import MOST_PROBLEMS_SHOWN, refuse_all
from eda import attention, exchange, sending, staffwork
from eda.codes import explain
from eda.models import Message
from members.models import Community
from staff.scope import Scope
from staff.waiting import Item, dashboard_items


def _is_set_aside(message: Message) -> bool:
    return message.state == Message.State.SET_ASIDE


@admin.register(Message)
class MessageAdmin(DetailAdmin):
    menu = Menu(Section.ENERGY, 71, "mail")
    change_form_template = "backoffice/eda/message.html"
    list_display = ["kind", "state", "point_number", "community", "stored_at", "why"]
    list_select_related = ["community"]
    list_filter = ["state", "is_incoming", "community"]
    search_fields = ["point_number", "message_id", "code", "name"]
    ordering = ["-id"]
    show_full_result_count = False

    @admin.display(description=_("kind of message"))
    def kind(self, message: Message) -> str:
        return message.code or message.name

    @admin.display(description=_("reason"))
    def why(self, message: Message) -> str:
        return Truncator(message.reason).chars(90)

    def details(self, scope: Scope, message: Message) -> dict[str, Any]:
        facts = [
            *facts_of(message, "state", "community", "point_number", "sender", "receiver"),
            (_("EDA conversation"), message.conversation and link(message.conversation)),
            *facts_of(
                message, "created_at", "stored_at", "sent_at" if message.sent_at else "not_before", "name"
            ),
        ]
        return {"facts": facts, "notes": message.reason.splitlines(), "codes": explain(message.codes)}

    @operation(_("Try again"), on=(ROW, SELECTION), when=_is_set_aside, atomic=False)
    def retry(self, request: HttpRequest, row: Message) -> None:
        refuse_all(exchange.retry(row, timezone.now()).problems)

    @operation(
        _("Put away"),
        on=(ROW, SELECTION),
        intro=_("It stays stored and is not acted on."),
        when=_is_set_aside,
    )
    def dismiss(self, request: HttpRequest, row: Message) -> None:
        staffwork.dismiss(row)

    @operation(_("Upload messages"), form=UploadForm, on=LIST, atomic=False)
    def upload(self, request: HttpRequest, file: UploadedFile) -> HttpResponse:
        name, within = str(file.name), scope_of(request).community_ids
        limits.check_size(name, file.size or 0)
        return self._tell(request, exchange.receive(name, file.read(), timezone.now(), within=within))

    @operation(
        _("Download what is to be sent"),
        form=CommunityForm,
        on=LIST,
        intro=_("The messages then count as sent. Pass them on today, changes of factor or share by 17:00."),
    )
    def download(self, request: HttpRequest, community: Community) -> HttpResponse:
        return attachment(sending.download(community, timezone.now()), f"eda-{community.code}.zip")

    @operation(_("Fetch and send now"), on=LIST, allowed=operators, atomic=False)
    def exchange_now(self, request: HttpRequest) -> HttpResponse:
        return self._tell(request, exchange.fetch(timezone.now()), exchange.send_due(timezone.now()))

    def _tell(self, request: HttpRequest, *results: exchange.Received | exchange.Sent) -> HttpResponse:
        for result in results:
            messages.info(request, str(result))
            for problem in result.problems[:MOST_PROBLEMS_SHOWN]:
                messages.warning(request, problem)
        return redirect(self.url("changelist"))


@staff_page("eda-files/<int:message_id>/", "admin-eda-file")
def message_file(request: HttpRequest, scope: Scope, message_id: int) -> HttpResponse:
    message = get_object_or_404(scope.all(Message), pk=message_id)
    return attachment(filestore.read(message.sha256), message.file_name)


@dashboard_items(45)
def waiting(scope: Scope, today: date) -> Iterator[Item]:
    for matter in attention.matters(today, scope.community_ids):
        url = reverse(f"admin:eda_{matter.model._meta.model_name}_changelist")
        yield Item(matter.text, f"{url}?{matter.query}")
