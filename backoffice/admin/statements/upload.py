"""Uploading statements, and mapping the columns of a table that is not known yet."""

from typing import Any

from django import forms
from django.core import signing
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from backoffice.site.forms import FilesField, StaffForm
from backoffice.site.pages import Menu, Section, operators, render_page, staff_page
from banking.models import BankAccount, ColumnMapping
from banking.readers import check_size
from banking.statements.mapping import save_mapping, unmapped_rows
from core import filestore, formats
from core.errors import Refused
from staff.jobs.running import start
from staff.scope import Scope

_SALT = "bank-upload"


class UploadForm(StaffForm):
    statements = FilesField(
        label=_("Statements"), help_text=_("camt.053, camt.054, camt.052 or CSV, also in a zip.")
    )

    def prepare(self) -> None:
        if len(ibans := BankAccount.own_ibans()) > 1:
            choices = [("", _("as the file says")), *((iban, formats.in_fours(iban)) for iban in ibans)]
            self.fields["account"] = forms.ChoiceField(
                label=_("Own account"), choices=choices, required=False
            )


class MappingForm(StaffForm):
    """Its subject is the table's headings."""

    name = forms.CharField(label=_("Name of the bank"), max_length=70)

    def prepare(self) -> None:
        choices = [("", "–"), *((heading, heading) for heading in self.subject if 0 < len(heading) <= 100)]
        for field in ColumnMapping._meta.concrete_fields:
            if field.name in ColumnMapping.column_keys():
                self.fields[field.name] = forms.ChoiceField(
                    label=capfirst(field.verbose_name), choices=choices, required=not field.blank
                )


@staff_page(
    "bank/einlesen/",
    "admin-bank-upload",
    allowed=operators,
    menu=Menu(Section.BANK, 10, "upload", _("Import statements")),
)
def upload(request: HttpRequest, scope: Scope) -> HttpResponse:
    if "upload" in request.POST:
        try:
            arguments = signing.loads(request.POST["upload"], salt=_SALT)
        except signing.BadSignature:
            raise PermissionDenied from None
        return _map_or_preview(request, scope, arguments, answered=True)
    form = UploadForm(*((request.POST, request.FILES) if request.method == "POST" else ()), scope=scope)
    if form.is_valid():
        files = []
        for file in form.cleaned_data["statements"]:
            check_size(file.name, file.size)
            files.append({"name": file.name, "sha256": filestore.store(file.read())})
        arguments = {"files": files, "account": form.cleaned_data.get("account", "")}
        return _map_or_preview(request, scope, arguments, answered=False)
    intro = _("You see a preview first. Entries that are booked already are recognised and left out.")
    context = {"form": form, "intro": intro, "button": _("Preview the entries")}
    return render_page(request, "backoffice/form.html", _("Import statements"), context)


def _map_or_preview(
    request: HttpRequest, scope: Scope, arguments: dict[str, Any], *, answered: bool
) -> HttpResponse:
    for file in arguments["files"]:
        content = filestore.read(file["sha256"])
        if not (rows := unmapped_rows(file["name"], content)):
            continue
        form = MappingForm(request.POST if answered else None, scope=scope, subject=rows[0])
        answered = False
        if form.is_valid():
            try:
                save_mapping(ColumnMapping(**form.cleaned_data), file["name"], content)
                continue
            except Refused as refusal:
                form.refuse(refusal)
        context = {
            "form": form,
            "file": file["name"],
            "table": rows,
            "hidden": [("upload", signing.dumps(arguments, salt=_SALT))],
            "button": _("Preview the entries"),
        }
        return render_page(request, "backoffice/statements/mapping.html", _("Map the columns"), context)
    return redirect(start(scope, "import_bank", dry_run=True, **arguments))
