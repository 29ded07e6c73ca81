"""Uploads, which start as a preview, and the files that were delivered."""

import io
from importlib import resources
from pathlib import PurePath
from typing import Any

from django import forms
from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backoffice.admin.month.choosing import CommunityForm
from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.forms import FilesField
from backoffice.site.pages import Menu, Section, render_page, staff_page, writers
from core import filestore, limits
from meteringpoints.models import Delivery
from meteringpoints.readings import Source
from staff import uploadedlists
from staff.jobs import running
from staff.models import Job
from staff.scope import Scope
from tariffs.models import Tariff

MOST_MEGABYTES = 200


def _check_size(files: list[UploadedFile]) -> None:
    if sum(file.size or 0 for file in files) > MOST_MEGABYTES * limits.MEGABYTE:
        text = gettext("That is more than %(limit)d MB. Upload it in several parts.")
        raise forms.ValidationError(text % {"limit": MOST_MEGABYTES})


def _stored(file: UploadedFile) -> dict[str, str]:
    return {"name": file.name or "", "sha256": filestore.store(file.read())}


class EnergyUpload(CommunityForm):
    prefix, open_choice, field_order = "energy", _("As the file says"), ["uploads"]
    uploads = FilesField(label=_("Files"))

    def clean_uploads(self) -> list[UploadedFile]:
        files: list[UploadedFile] = self.cleaned_data["uploads"]
        _check_size(files)
        return files

    def start(self) -> Job:
        files = [_stored(file) for file in self.cleaned_data["uploads"]]
        return running.start(
            self.scope, "import_energy", self.cleaned_data["community"], files=files, dry_run=True
        )


def _tariffs(side: str, label: Any) -> forms.ModelChoiceField:
    return forms.ModelChoiceField(
        Tariff.objects.filter(side=side), label=label, required=False, empty_label=_("As the file says")
    )


class MembersUpload(CommunityForm):
    prefix, open_choice, field_order = "members", _("As the file says"), ["file"]
    file = forms.FileField(label=_("File"), validators=[lambda file: _check_size([file])])
    active_from = forms.DateField(
        label=_("Day of the move"),
        required=False,
        help_text=_("No participation starts earlier. Without it, billing reaches back to each activation."),
    )
    consumer_tariff = _tariffs(Tariff.Side.CONSUMER, _("Tariff of consumers"))
    producer_tariff = _tariffs(Tariff.Side.PRODUCER, _("Tariff of producers"))
    number_prefix = forms.CharField(label=_("Put before the member numbers"), required=False, max_length=10)

    def start(self) -> Job:
        given = dict(self.cleaned_data)
        for name in ("consumer_tariff", "producer_tariff"):
            given[name] = given[name].code if given[name] else ""
        given["file"] = uploadedlists.keep(given["file"].name, given["file"].read(), timezone.now())
        return running.start(self.scope, "import_members", dry_run=True, **given)


@staff_page("upload/", "admin-upload", allowed=writers, menu=Menu(Section.ENERGY, 10, "upload", _("Upload")))
def upload(request: HttpRequest, scope: Scope) -> HttpResponse:
    context: dict[str, Any] = {"megabytes": MOST_MEGABYTES}
    for kind in (EnergyUpload, MembersUpload):
        sent = (request.POST, request.FILES) if request.POST.get("kind") == kind.prefix else ()
        form = context[kind.prefix] = kind(*sent, scope=scope)
        if form.is_valid():
            return redirect(form.start())
    return render_page(request, "backoffice/month/upload.html", _("Upload"), context)


@staff_page("upload/<int:job_id>/replace/", "admin-upload-replace", allowed=writers)
def replace_xml_values(request: HttpRequest, scope: Scope, job_id: int) -> HttpResponse:
    """A further preview, in which the report wins."""
    job = get_object_or_404(scope.all(Job), pk=job_id, kind="import_energy")
    return redirect(
        running.repeat(scope, job, confirmed=True, dry_run=True) if request.method == "POST" else job
    )


@staff_page("upload/example/", "admin-member-list-example")
def example_list(request: HttpRequest, scope: Scope) -> FileResponse:
    example = resources.files("backoffice") / "examples" / "members.csv"
    return FileResponse(io.BytesIO(example.read_bytes()), as_attachment=True, filename="mitglieder.csv")


@admin.register(Delivery)
class DeliveryAdmin(ReadOnlyAdmin):
    menu = Menu(Section.ENERGY, 40, "folder_open")
    list_display = ["file_name", "kind", "community", "imported_at", "download"]
    fields = ["name", *list_display[1:]]
    list_filter = ["community"]
    list_select_related = ["community"]
    search_fields = ["name", "message_id"]
    ordering = ["-id"]

    @admin.display(description=_("name"), ordering="name")
    def file_name(self, delivery: Delivery) -> str:
        return PurePath(delivery.name).name

    @admin.display(description=_("kind"), ordering="source")
    def kind(self, delivery: Delivery) -> str:
        labels = {
            Source.REPORT: gettext("EDA report"),
            Source.XML: "XML",
            Source.TABLE: gettext("plain table"),
        }
        return labels[Source(delivery.source)]

    @admin.display(description=_("File"))
    def download(self, delivery: Delivery) -> str:
        url = reverse("admin-delivery", args=[delivery.pk])
        return format_html('<a class="text-primary-600 underline" href="{}">{}</a>', url, _("Download"))


@staff_page("deliveries/<int:delivery_id>/", "admin-delivery")
def delivered_file(request: HttpRequest, scope: Scope, delivery_id: int) -> FileResponse:
    delivery = get_object_or_404(scope.all(Delivery), pk=delivery_id)
    return FileResponse(
        io.BytesIO(filestore.read(delivery.sha256)),
        as_attachment=True,
        filename=PurePath(delivery.name).name,
        content_type="application/octet-stream",
    )
