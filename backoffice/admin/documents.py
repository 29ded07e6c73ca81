import io

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from backoffice.admin.month.closing import no_mail_field
from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.forms import StaffForm
from backoffice.site.operations import operation
from backoffice.site.pages import Menu, Section
from core import formats
from core.background import after_commit
from core.days import vienna_today
from core.errors import Refused
from invoices import mailing
from invoices.corrections import cancel_and_reissue
from invoices.files import pdf_of
from invoices.models import Document


class ReissueForm(StaffForm):
    reason = forms.CharField(
        label=_("Reason"), max_length=300, help_text=_("It is printed on the cancellation.")
    )
    no_mail = no_mail_field()


@admin.register(Document)
class DocumentAdmin(ReadOnlyAdmin):
    menu = Menu(Section.BILLING, 50, "receipt_long")
    list_display = ["number", "kind", "member", "billed_month", "total", "pdf"]
    list_select_related = ["member"]
    list_filter = ["community", "kind"]
    search_fields = ["number", "member__number", "member__name"]
    ordering = ["-id"]
    date_hierarchy = "month"
    fields = [*list_display, "community", "issued_on", "previous"]

    @admin.display(description=_("month"), ordering="month")
    def billed_month(self, document: Document) -> str:
        return formats.month(document.month)

    @admin.display(description=_("total"), ordering="total_ueur")
    def total(self, document: Document) -> str:
        return formats.ueur(document.total_ueur)

    @admin.display(description="PDF")
    def pdf(self, document: Document) -> str:
        url = reverse("admin:invoices_document_pdf", args=[document.pk])
        return format_html(
            '<a class="text-primary-600 dark:text-primary-500" href="{}">{}</a>', url, _("Open PDF")
        )

    @operation(
        _("Cancel and reissue"),
        form=ReissueForm,
        when=lambda document: not hasattr(document, "next"),
        intro=_(
            "For a wrong name, address or UID: put the member right first. The document is cancelled and "
            "issued anew with the same figures. Wrong figures are put right by closing the month again."
        ),
        atomic=False,
    )
    def reissue(self, request: HttpRequest, document: Document, reason: str, no_mail: bool) -> HttpResponse:
        cancellation, replacement = cancel_and_reissue(
            document, reason=reason, today=vienna_today(), no_mail=no_mail
        )
        if not no_mail:
            mailing.mail_documents(Document.objects.filter(pk__in=[cancellation.pk, replacement.pk]))
            after_commit("members.tasks.send_due_mails", slow=True)
        text = _("%(old)s is cancelled. This is the new document.")
        messages.success(request, text % {"old": document})
        return redirect(self.url("change", replacement.pk))

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.download)
        return [path("<int:document_id>/pdf/", view, name="invoices_document_pdf"), *super().get_urls()]

    def download(self, request: HttpRequest, document_id: int) -> HttpResponseBase:
        if not self.has_view_permission(request):
            raise PermissionDenied
        document = get_object_or_404(self.get_queryset(request), pk=document_id)
        try:
            return FileResponse(io.BytesIO(pdf_of(document)), filename=document.file_name)
        except Refused as refusal:
            messages.error(request, str(refusal))
            return redirect("admin:invoices_document_changelist")
