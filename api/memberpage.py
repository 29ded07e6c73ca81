"""The portal's page on which a member manages their tokens. `config.urls` puts it behind the log-in."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from api import tokens
from api.models import Token
from core.days import vienna_today
from core.errors import Refused
from members.models import Member


class TokenForm(forms.ModelForm):
    class Meta:
        model = Token
        fields = ["name", "last_day"]
        labels = {"name": gettext_lazy("What is it for?"), "last_day": gettext_lazy("Token works until")}
        widgets = {"last_day": forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d")}


def own_tokens(request: HttpRequest, member: Member) -> HttpResponse:
    form, secret, today = TokenForm(request.POST if request.method == "POST" else None), "", vienna_today()
    if form.is_valid():
        try:
            _token, secret = tokens.issue(**form.cleaned_data, member=member, owner=member.user, today=today)
        except Refused as refusal:
            form.add_error(None, str(refusal))
    context = {
        "member": member,
        "form": form,
        "secret": secret,
        "tokens": member.api_tokens.in_force(today).order_by("pk"),
        "address": settings.SITE_URL + reverse("api-root"),
    }
    return render(request, "api/own_tokens.html", context)


@require_POST
def revoke_own_token(request: HttpRequest, member: Member, pk: int) -> HttpResponse:
    tokens.revoke(get_object_or_404(member.api_tokens, pk=pk), now=timezone.now())
    messages.success(request, _("The token is revoked."))
    return redirect("portal-api-tokens")
