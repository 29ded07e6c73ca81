"""Download and erasure of a member's data."""

import tempfile

from django import forms
from django.contrib.auth import logout
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from billing.models import ErasureRequest
from billing.privacy import erasure
from billing.privacy.download import write_download
from billing.privacy.obstacles import obstacles
from core.days import vienna_today
from members.models import Member
from portal.ratelimit import over_limit
from portal.selfservice.changes import PasswordAgainForm, done, limit_password_tries, self_service


class ErasureForm(PasswordAgainForm):
    understood = forms.BooleanField(label=gettext_lazy("I understand that an erasure cannot be undone."))


@self_service
@limit_password_tries
def download(request: HttpRequest, member: Member) -> HttpResponseBase:
    form = PasswordAgainForm(request)
    if not form.is_valid():
        return render(request, "selfservice/download.html", {"member": member, "form": form})
    if refusal := over_limit(request, "data_download", "3/h/key", key=str(member.pk)):
        return refusal
    today = vienna_today()
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    write_download(member, file, today=today)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"meine-daten-{today}.zip")


@self_service
@limit_password_tries
def erase(request: HttpRequest, member: Member) -> HttpResponse:
    form = ErasureForm(request)
    kept_until = erasure.kept_until(member)
    if form.is_valid():
        if erasure.erase_or_note(member, now=timezone.now()):
            return done(
                request, _("We cannot erase your data yet, and have noted your request."), "portal-erasure"
            )
        logout(request)
        return render(request, "selfservice/erased.html", {"kept_until": kept_until})
    context = {
        "member": member,
        "form": form,
        "kept_until": kept_until,
        "obstacles": obstacles(member, vienna_today()),
        "asked": ErasureRequest.objects.filter(member=member).first(),
    }
    return render(request, "selfservice/erasure.html", context)


@self_service
@require_POST
def withdraw_erasure(request: HttpRequest, member: Member) -> HttpResponse:
    erasure.withdraw_request(member)
    return done(request, _("Your request is withdrawn."), "portal-erasure")
