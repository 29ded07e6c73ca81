"""Settling, the month close with its preview, and a month's PDFs for printing."""

from django import forms
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from backoffice.admin.month.choosing import CommunityForm, MonthForm
from backoffice.site.pages import Menu, Section, render_page, staff_page, writers
from core.errors import Refused
from staff.jobs import running
from staff.printing import zip_documents
from staff.scope import Scope


def no_mail_field() -> forms.BooleanField:
    return forms.BooleanField(label=_("Do not mail these documents, now or later"), required=False)


@staff_page(
    "settle/", "admin-settle", allowed=writers, menu=Menu(Section.BILLING, 10, "calculate", _("Settle days"))
)
def settle(request: HttpRequest, scope: Scope) -> HttpResponse:
    form = CommunityForm(request.POST if request.method == "POST" else None, scope=scope)
    if form.is_valid():
        return redirect(running.start(scope, "settle", form.cleaned_data["community"]))
    intro = _("Checks, prices and posts each day that is new or has changed. Doing it twice does no harm.")
    return render_page(request, "backoffice/form.html", _("Settle days"), {"form": form, "intro": intro})


class CloseForm(MonthForm):
    latest = -1
    no_mail = no_mail_field()
    # Asked for on the preview, once it has shown a mismatch.
    accept_reason = forms.CharField(required=False, max_length=1000, widget=forms.HiddenInput)


@staff_page(
    "close/", "admin-close", allowed=writers, menu=Menu(Section.BILLING, 20, "task_alt", _("Month close"))
)
def close(request: HttpRequest, scope: Scope) -> HttpResponse:
    form = CloseForm(request.POST if request.method == "POST" else None, scope=scope)
    if form.is_valid():
        given = form.cleaned_data | {"accept_reason": form.cleaned_data["accept_reason"] or None}
        return redirect(running.start(scope, "close_month", dry_run=True, **given))
    return render_page(request, "backoffice/month/close.html", _("Month close"), {"form": form})


class PrintForm(MonthForm):
    by_post = forms.BooleanField(
        label=_("Only members who get post or have no e-mail address"), required=False
    )


_PRINT = _("Print documents")


@staff_page("print/", "admin-print", menu=Menu(Section.BILLING, 55, "print", _PRINT))
def print_month(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    form = PrintForm(request.GET or None, scope=scope, initial={"by_post": True})
    if form.is_valid():
        try:
            return _zipped(scope, form)
        except Refused as refusal:
            form.refuse(refusal)
    return render_page(request, "backoffice/month/print.html", _PRINT, {"form": form})


def _zipped(scope: Scope, form: PrintForm) -> FileResponse:
    community, by_post = form.cleaned_data["community"], form.cleaned_data["by_post"]
    content, name = zip_documents(scope, form.period.start, community, only_by_post=by_post)
    return FileResponse(content, as_attachment=True, filename=name)
