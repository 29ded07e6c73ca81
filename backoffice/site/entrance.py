"""The two pages for people who have no log-in yet."""

from typing import Any

from allauth.account.forms import default_token_generator
from allauth.account.utils import perform_login, user_pk_to_url_str
from django import forms
from django.contrib.auth import password_validation
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters

from core.errors import Refused
from members.models import User
from staff import logins


def _password(label: Any, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, strip=False, widget=widget, **options)


class FirstUserForm(forms.Form):
    code = forms.CharField(
        label=_("Set-up code"), help_text=_("“teilstrom serve” and “teilstrom migrate” print it.")
    )
    email = forms.EmailField(label=_("Your e-mail address"), max_length=254)
    password = _password(
        _("Your new password"),
        help_text=_("At least 10 characters. A few words in a row are safe and easy to remember."),
    )
    again = _password(_("The new password once more"))

    def clean_password(self) -> str:
        user = User(email=self.cleaned_data.get("email", ""))
        password_validation.validate_password(self.cleaned_data["password"], user)
        return self.cleaned_data["password"]

    def clean(self) -> None:
        given = self.cleaned_data
        if {"password", "again"} <= given.keys() and given["password"] != given["again"]:
            self.add_error("again", _("The two passwords differ."))


@sensitive_post_parameters()
def first_user(request: HttpRequest) -> HttpResponse:
    if not logins.needs_first_user():
        raise Http404
    form = FirstUserForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            user = logins.create_first_user(
                *(form.cleaned_data[key] for key in ("email", "password", "code"))
            )
        except Refused as refusal:
            form.add_error("code", str(refusal))
        else:
            return perform_login(request, user, redirect_url=reverse("admin:index"))
    return render(request, "backoffice/first_user.html", {"form": form})


def invitation(request: HttpRequest, token: str) -> HttpResponse:
    """Leads to the form for a new password, whose own links would be too short-lived for an invitation."""
    if not (user := logins.invited_user(token)):
        return render(request, "account/invitation.html", status=410)
    key = default_token_generator.make_token(user)
    return redirect("account_reset_password_from_key", uidb36=user_pk_to_url_str(user), key=key)
