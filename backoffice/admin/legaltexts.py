import io
from typing import Any

from django import forms
from django.contrib import admin
from django.http import FileResponse, HttpRequest
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.forms import StaffForm
from backoffice.site.operations import LIST, operation
from backoffice.site.pages import Menu, Section, staff_page
from core import filestore
from core.errors import Refused
from members.models import Association, Community
from membership import consents
from membership.models import LegalText
from staff.scope import Scope


class VersionForm(StaffForm):
    sentence = forms.CharField(
        label=_("sentence beside the tick box"),
        required=False,
        widget=forms.Textarea,
        help_text=_("If empty, the built-in sentence is used."),
    )
    text = forms.CharField(label=_("text"), required=False, widget=forms.Textarea({"rows": 14}))
    pdf = forms.FileField(label="PDF", required=False, widget=forms.FileInput({"accept": ".pdf"}))

    def prepare(self) -> None:
        if self.subject:
            self.initial = {"sentence": self.subject.sentence, "text": self.subject.text}

    def clean_pdf(self) -> bytes | None:
        upload = self.cleaned_data["pdf"]
        return upload.read(consents.MOST_PDF_MB * 2**20 + 1) if upload else None


class PublishForm(VersionForm):
    kind = forms.ChoiceField(label=_("kind"), choices=LegalText.Kind.choices)
    association = forms.ModelChoiceField(Association.objects.all(), label=_("association"), required=False)
    community = forms.ModelChoiceField(
        Community.objects.all(),
        label=_("community"),
        required=False,
        help_text=_("Without an association or a community, the text holds for all."),
    )
    field_order = ["kind", "association", "community"]


@admin.register(LegalText)
class LegalTextAdmin(ReadOnlyAdmin):
    menu = Menu(Section.SETTINGS, 50, "gavel")
    list_display = ["kind", "association", "community", "version", "published_at"]
    list_filter = ["kind"]
    list_select_related = ["association", "community"]
    ordering = ["kind", "association", "community", "-version"]
    fields = [*list_display, "sentence", "text", "pdf"]
    intro = _("A published version cannot be changed. Whoever joins from now on agrees to it.")

    @admin.display(description="PDF")
    def pdf(self, text: LegalText) -> str:
        if not text.pdf_sha256:
            return "–"
        url = reverse("admin-legal-text", args=[text.pk])
        return format_html('<a class="text-primary-600" href="{}">{}</a>', url, _("Open PDF"))

    @operation(_("Publish a text"), form=PublishForm, on=LIST, intro=intro)
    def publish(
        self, request: HttpRequest, kind: str, association: Any, community: Any, **content: Any
    ) -> None:
        if association and community:
            raise Refused(_("Name an association or a community, not both."))
        consents.publish(kind, party=association or community, **content)

    @operation(_("Publish a new version"), form=VersionForm, intro=intro)
    def revise(self, request: HttpRequest, earlier: LegalText, **content: Any) -> Any:
        return redirect(self.url("change", consents.publish(earlier.kind, party=earlier.party, **content).pk))


@staff_page("legal-texts/<int:text_id>/pdf/", "admin-legal-text")
def download(request: HttpRequest, scope: Scope, text_id: int) -> FileResponse:
    text = get_object_or_404(scope.all(LegalText).exclude(pdf_sha256=""), pk=text_id)
    return FileResponse(io.BytesIO(filestore.read(text.pdf_sha256)), filename=text.file_name)
