from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.operations import ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section
from members import mail
from members.outbox import Mail


@admin.register(Mail)
class MailAdmin(ReadOnlyAdmin):
    menu = Menu(Section.SETTINGS, 80, "outgoing_mail")
    list_display = ["subject", "to", "status", "created_at"]
    list_filter = ["status"]
    search_fields = ["to", "subject", "member__number", "member__name"]
    ordering = ["-id"]
    show_full_result_count = False
    fields = [*list_display, "member", "sent_at", "attempts", "next_try_at", "last_error", "text"]

    @admin.display(description=_("text"))
    def text(self, row: Mail) -> str:
        return str(_("Not shown, since it holds a personal link.")) if row.is_secret else row.body

    @operation(
        _("Try again"),
        on=(ROW, SELECTION),
        when=lambda row: row.status in (Mail.Status.QUEUED, Mail.Status.FAILED),
    )
    def retry(self, request: HttpRequest, row: Mail) -> None:
        mail.retry(row)
