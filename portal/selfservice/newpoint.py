"""Another metering point, with the forms of the sign-up. The second step carries the first one's input."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from core.days import vienna_today
from members.models import Member
from membership.applications import add_point
from membership.consents import consents_needed
from membership.setup import operator_settings
from portal.ratelimit import rate_limited
from portal.selfservice.changes import carried_out, done, posted, self_service
from portal.signup.forms import ConsentForm, PackageForm, TariffForm
from portal.signup.pointform import PointForm


@self_service
@rate_limited("add_point", "60/h/user")
def new_point(request: HttpRequest, member: Member) -> HttpResponse:
    form, package_form = PointForm(posted(request), uid=member.uid), PackageForm(posted(request))
    context: dict[str, Any] = {"member": member, "form": form, "package_form": package_form}
    if not (form.is_valid() and package_form.is_valid()) or "back" in request.POST:
        return render(request, "selfservice/point_add.html", context)

    point, packages = form.point(), package_form.cleaned_data["packages"]
    answers = request.POST if "confirmed" in request.POST else None
    tariffs = TariffForm(answers, points=[point], packages=packages, today=vienna_today())
    consents = ConsentForm(answers, needed=consents_needed([point], packages, member=member))

    def add(_data: object) -> None:
        ticked = [each.key for each in consents.ticked()]
        add_point(member, tariffs.points()[0], packages, now=timezone.now(), ticked=ticked)

    if tariffs.is_valid() and carried_out(consents, add):
        return done(request, _("We have your metering point."), "signup-status")
    context |= {"point": point, "tariffs": tariffs, "consents": consents, "operator": operator_settings()}
    return render(request, "selfservice/point_confirm.html", context)
