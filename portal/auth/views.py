from allauth.account.utils import perform_login
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from members import invitations
from portal.auth.forms import InvitationForm
from portal.ratelimit import rate_limited
from staff.logins import needs_first_user
from staff.scope import Scope


@sensitive_post_parameters()
@rate_limited("invitation", "20/m/ip")
def invitation(request: HttpRequest, token: str) -> HttpResponse:
    if not (found := invitations.find(token)):
        return render(request, "account/invitation.html", status=410)
    submitted = request.method == "POST"
    form = InvitationForm(found.email, request.POST if submitted else None) if found.needs_password else None
    if submitted and form is None:
        # A link alone must not open a log-in that already has a password.
        invitations.accept(found, None)
        messages.success(request, _("The membership now belongs to your log-in."))
        return redirect("portal-overview")
    if form and form.is_valid():
        return perform_login(request, invitations.accept(found, form.cleaned_data["password1"]))
    return render(request, "account/invitation.html", {"invitation": found, "form": form})


def admin_login(request: HttpRequest) -> HttpResponse:
    """Stands in for the admin's own form, which knows neither rate limits nor the second factor."""
    if needs_first_user():
        return redirect("admin-first-user")
    if not request.user.is_authenticated:
        return redirect_to_login(request.GET.get("next") or reverse("admin:index"))
    if Scope.of(request.user).is_empty:
        raise PermissionDenied
    return redirect("admin:index")
