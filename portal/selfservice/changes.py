"""What all self-service pages share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.errors import Refused
from members.models import Member
from portal.access import View, member_required
from portal.ratelimit import rate_limited

# One count for all forms, so that each further form gives a guesser no further tries.
limit_password_tries = rate_limited("password_again", "5/5m/user,20/d/user")


def self_service(view: View) -> View:
    """As `member_required`, but a form only acts on the membership for which it was shown."""

    @wraps(view)
    def for_shown_member(request: HttpRequest, member: Member, **kwargs: Any) -> HttpResponseBase:
        if request.POST.get("membership", member.number) != member.number:
            messages.warning(request, _("You have switched to another membership, so nothing was changed."))
            return redirect("portal-profile")
        return view(request, member, **kwargs)

    return member_required(for_shown_member)


def posted(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def carried_out(form: forms.BaseForm, change: Callable[[dict[str, Any]], object]) -> bool:
    """Run the change with a valid form's data. A refusal becomes the form's error."""
    if not form.is_valid():
        return False
    try:
        change(form.cleaned_data)
    except Refused as refusal:
        form.add_error(None, forms.ValidationError(str(refusal).splitlines()))
        return False
    return True


def done(request: HttpRequest, message: str, to: str = "portal-profile") -> HttpResponse:
    messages.success(request, message)
    return redirect(to)


class PasswordAgainForm(forms.Form):
    password = forms.CharField(
        label=gettext_lazy("Your password, to be sure that it is you"),
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "current-password"}),
    )

    def __init__(self, request: HttpRequest, **options: Any) -> None:
        super().__init__(posted(request), **options)
        self.user = request.user
        self.fields["password"] = self.fields.pop("password")  # last

    def clean_password(self) -> None:
        if not self.user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError(_("This is not your password."))
