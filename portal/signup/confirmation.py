"""The pages after the form is sent, and the legal texts."""

from datetime import timedelta
from io import BytesIO

from allauth.account.utils import perform_login
from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from core import filestore
from membership import applications
from membership.models import LegalText
from portal import access
from portal.ratelimit import over_limit, rate_limited
from portal.signup import draft, joining
from portal.signup.forms import PasswordForm

SUBMITTED = "signup-submitted"
# Later, someone else may be sitting at the same browser.
_CORRECTABLE_FOR = timedelta(hours=1)


@require_http_methods(["GET", "HEAD", "POST"])
def sent(request: HttpRequest) -> HttpResponse:
    now = timezone.now()
    if not (application := joining.awaiting(request.session.get(SUBMITTED, ""), now)):
        return redirect("signup-status" if SUBMITTED in request.session else "signup")
    can_correct = now <= application.submitted_at + _CORRECTABLE_FOR
    if request.method != "POST":
        return render(request, "signup/sent.html", {"application": application, "can_correct": can_correct})
    if "correct" in request.POST:
        # Whoever got the link by mistake must not be able to confirm, and so read the application.
        applications.withdraw(application)
        del request.session[SUBMITTED]
        (draft.take_up if can_correct else draft.drop_sent)(request.session)
        return redirect("signup")
    if refusal := over_limit(request, "signup", joining.MAIL_RATES, key=application.email):
        return refusal
    joining.mail_link(application, now)
    messages.success(request, _("The mail is on its way once more."))
    return redirect("signup-sent")


@require_http_methods(["GET", "HEAD", "POST"])
@rate_limited("signup_confirm", "20/m/ip")
def confirm(request: HttpRequest, token: str) -> HttpResponseBase:
    """Opening the link changes nothing, since mail scanners open links too."""
    now = timezone.now()
    if not (application := joining.behind_link(token, now)):
        return render(request, "signup/link_spent.html", status=404)
    posted = request.POST if request.method == "POST" else None
    form = None if joining.has_password(application.email) else PasswordForm(posted, email=application.email)
    if posted is None or (form and not form.is_valid()):
        return render(request, "signup/confirm.html", {"application": application, "form": form})
    member = joining.confirm(application, form.cleaned_data["password"] if form else None, now)
    draft.drop_sent(request.session)
    messages.success(request, _("Thank you! Your application is confirmed."))
    response: HttpResponseBase = redirect("signup-status")
    # Whoever has a password already logs in with it. The link does not stand in for it.
    if form:
        response = perform_login(request, member.user, redirect_url=reverse("signup-status"))
    access.choose(request, member)
    return response


@require_safe
def legal_text(request: HttpRequest, text_id: int) -> HttpResponseBase:
    text = get_object_or_404(LegalText, pk=text_id)
    if text.pdf_sha256 and ("pdf" in request.GET or not text.text):
        return FileResponse(BytesIO(filestore.read(text.pdf_sha256)), filename=text.file_name)
    return render(request, "signup/legal_text.html", {"text": text})
