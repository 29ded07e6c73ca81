"""The steps of the form. Every POST redirects, so the back button and a reload never send anything again."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import pgettext_lazy
from django.views.decorators.http import require_http_methods

from core.days import vienna_today
from core.errors import Refused
from membership.checking import MOST_POINTS
from membership.setup import Offer, operator_settings
from meteringpoints.gridoperators import GridOperators
from portal.access import View
from portal.ratelimit import over_limit, rate_limited
from portal.signup import joining, particulars
from portal.signup.confirmation import SUBMITTED
from portal.signup.draft import Draft, point_step, url_of
from portal.tariffpages.catalogue import fee_terms

STAGES = {
    "person": pgettext_lazy("sign-up step", "You"),
    "points": pgettext_lazy("sign-up step", "Meters"),
    "package": pgettext_lazy("sign-up step", "Package"),
    "bank": pgettext_lazy("sign-up step", "Bank"),
    "consents": pgettext_lazy("sign-up step", "Consents"),
    "summary": pgettext_lazy("sign-up step", "Check"),
}


def _step(name: str) -> Callable[[View], View]:
    """Calls the view with the draft, once all steps before this one are complete."""

    def decorate(view: View) -> View:
        @require_http_methods(["GET", "HEAD", "POST"])
        @rate_limited("signup_step", "60/m/ip,600/h/ip")
        @wraps(view)
        def in_order(request: HttpRequest, **kwargs: Any) -> Any:
            if not Offer().packages:
                return render(request, "signup/closed.html")
            draft = Draft(request.session, vienna_today())
            gap = draft.first_gap(before=name)
            return redirect(gap) if gap else view(request, draft, **kwargs)

        return in_order

    return decorate


def _show(request: HttpRequest, template: str, stage: str, **context: Any) -> HttpResponse:
    context |= {"stages": STAGES.values(), "position": list(STAGES).index(stage)}
    return render(request, f"signup/{template}.html", context)


def _keep(
    request: HttpRequest, draft: Draft, step: str, form: forms.Form, back: str, on: str
) -> HttpResponse:
    """If the input is wrong, the next step sends the applicant back here."""
    going_back = "back" in request.POST
    draft.keep(step, form, request.POST, done=not going_back or _passes(form, request))
    return redirect(url_of(back if going_back else on))


def _passes(form: forms.Form, request: HttpRequest) -> bool:
    form.is_bound, form.data = True, request.POST
    form.full_clean()
    return form.is_valid()


@_step("person")
def person(request: HttpRequest, draft: Draft) -> HttpResponse:
    if request.method == "POST":
        return _keep(request, draft, "person", draft.person, "person", "points")
    return _show(request, "person", "person", form=draft.person)


@_step("points")
def point(request: HttpRequest, draft: Draft, slot: int) -> HttpResponse:
    if not 1 <= slot <= MOST_POINTS:
        raise Http404
    form = draft.point(slot)
    if request.method != "POST":
        return _show(request, "point", "points", form=form)
    back = "points" if any(each.slot != slot for each in draft.points) else "person"
    response = _keep(request, draft, point_step(slot), form, back, "points")
    if "back" not in request.POST:
        return response if _passes(form, request) else redirect("signup-point", slot)
    if not request.POST.get("number"):
        draft.forget(point_step(slot))
    return response


@_step("points")
def points(request: HttpRequest, draft: Draft) -> HttpResponse:
    if request.method == "POST":
        for each in draft.points:
            if request.POST.get("remove") == str(each.slot):
                draft.forget(point_step(each.slot))
        return redirect("signup-points")
    if not draft.points:
        return redirect("signup-point", 1)
    operators, operator = GridOperators(), operator_settings()
    rows = [
        (each, particulars.of_point(each.form.point(), operators) if each.form.is_valid() else None)
        for each in draft.points
    ]
    free = min(set(range(1, MOST_POINTS + 1)) - {each.slot for each in draft.points}, default=None)
    many = len(rows) > operator.included_points + operator.most_extra_points
    return _show(request, "points", "points", rows=rows, free_slot=free, operator=operator, many=many)


@_step("package")
def package(request: HttpRequest, draft: Draft) -> HttpResponse:
    if request.method == "POST":
        return _keep(request, draft, "package", draft.package, "points", "tariff")
    return _show(request, "package", "package", form=draft.package)


@_step("tariff")
def tariff(request: HttpRequest, draft: Draft) -> HttpResponse:
    if not draft.tariff.fields:
        return redirect("signup-bank")
    if request.method == "POST":
        return _keep(request, draft, "tariff", draft.tariff, "package", "bank")
    return _show(request, "tariff", "package", form=draft.tariff)


@_step("bank")
def bank(request: HttpRequest, draft: Draft) -> HttpResponse:
    if request.method == "POST":
        back = "tariff" if draft.tariff.fields else "package"
        return _keep(request, draft, "bank", draft.bank, back, "consents")
    return _show(request, "bank", "bank", form=draft.bank)


@_step("consents")
def consents(request: HttpRequest, draft: Draft) -> HttpResponse:
    if request.method == "POST":
        return _keep(request, draft, "consents", draft.consents, "bank", "summary")
    return _show(request, "consents", "consents", form=draft.consents)


@_step("summary")
def summary(request: HttpRequest, draft: Draft) -> HttpResponse:
    data = draft.application()
    if request.method != "POST":
        sections = particulars.of_application(data, data.top_up_eur)
        links = [(section, url_of(section.step)) for section in sections]
        ticked, fee = draft.consents.ticked(), fee_terms(vienna_today())
        return _show(request, "summary", "summary", sections=links, consents=ticked, fee=fee)
    if refusal := over_limit(request, "signup", joining.MAIL_RATES, key=data.email.lower()):
        return refusal
    try:
        application = joining.submit(data, now=timezone.now())
    except Refused as fault:
        for line in str(fault).splitlines():
            messages.error(request, line)
        return redirect("signup-summary")
    draft.put_aside()
    request.session[SUBMITTED] = application.submission
    return redirect("signup-sent")
