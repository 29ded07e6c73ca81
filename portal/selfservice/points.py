"""A member's points: tariff choice, notice, and withdrawing one that is still waiting."""

from datetime import date
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from billing.notice import earliest_last_day
from core import formats
from core.days import ONE_DAY, Period, add_months, vienna_today
from core.errors import Refused
from members.models import Member, User
from membership import leaving
from membership.changes import change_tariff
from membership.models import Enrolment, GridRequest
from membership.overview import points_of
from membership.spans import continuing
from meteringpoints.models import Participation
from portal.ratelimit import rate_limited
from portal.selfservice.changes import carried_out, done, posted, self_service
from tariffs.choice import earliest_tariff_change, tariffs_for

_MONTHS_TO_CHOOSE = 12


class TariffForm(forms.Form):
    def __init__(self, data: Any, offered: dict[str, Any], first_day: date, chosen: str) -> None:
        super().__init__(data, initial={"tariff": chosen, "first_day": str(first_day)})
        choices = [(code, tariff.name) for code, tariff in offered.items()]
        self.fields["tariff"] = forms.ChoiceField(
            label=_("tariff"), choices=choices, widget=forms.RadioSelect
        )
        # Otherwise a form left open over midnight could bind the member from a day that they never saw.
        self.fields["first_day"] = forms.ChoiceField(
            choices=[(first_day, "")],
            widget=forms.HiddenInput,
            error_messages={
                "invalid_choice": _("The earliest day has changed. Please open this page again.")
            },
        )


class NoticeForm(forms.Form):
    def __init__(self, data: Any, days: list[date]) -> None:
        super().__init__(data)
        self.fields["last_day"] = forms.TypedChoiceField(
            label=_("Last day of taking part"),
            choices=[(day, formats.day(day)) for day in days],
            coerce=date.fromisoformat,
            error_messages={"invalid_choice": _("Notice can no longer be given for this day.")},
        )


def _running(member: Member, pk: int, today: date) -> Participation:
    own = member.participations.overlapping(Period(today))
    return get_object_or_404(own.select_related("point", "community", "tariff"), pk=pk)


@self_service
def points(request: HttpRequest, member: Member) -> HttpResponse:
    today = vienna_today()
    ahead = member.participations.filter(first_day__gt=today).select_related("tariff").order_by("first_day")
    context = {"member": member, "points": points_of(member, today), "ahead": list(ahead)}
    return render(request, "selfservice/points.html", context)


@self_service
def tariff(request: HttpRequest, member: Member, pk: int) -> HttpResponse:
    today = vienna_today()
    own = _running(member, pk, today)
    # The binding is that of the tariff in force, even if the address names a span that follows it.
    span = next(iter(continuing(own, today)), own)
    first_day = earliest_tariff_change(span, today)
    then = continuing(span, first_day)
    offered = {}
    if then:
        offered = {each.code: each for each in tariffs_for(span.point, span.community.kind, first_day)}
    form = TariffForm(posted(request), offered, first_day, (then[0] if then else span).tariff.code)
    if carried_out(form, lambda data: change_tariff(then[0], offered[data["tariff"]], first_day)):
        message = _("Your choice of tariff holds from %(day)s.") % {"day": formats.day(first_day)}
        return done(request, message, "portal-points")
    context = {
        "member": member,
        "form": form,
        "span": span,
        "first_day": first_day,
        "is_bound": span.first_day <= today < first_day - ONE_DAY,
        "has_choice": bool(then and offered.keys() - {then[0].tariff.code}),
    }
    return render(request, "selfservice/tariff.html", context)


@self_service
@rate_limited("notice", "60/h/user")
def notice(request: HttpRequest, member: Member, pk: int) -> HttpResponse:
    today = vienna_today()
    own = _running(member, pk, today)
    span = next(iter(continuing(own, today)), own)
    earliest = earliest_last_day(span, today=today)
    month_ends = (add_months(earliest.last_day, months + 1) - ONE_DAY for months in range(_MONTHS_TO_CHOOSE))
    stay = continuing(span, today)[-1].period
    days = [day for day in sorted({earliest.last_day, *month_ends}) if day < stay.last_day]
    form, user = NoticeForm(posted(request), days), cast(User, request.user)
    if "confirmed" in request.POST and carried_out(
        form, lambda data: leaving.give_notice(span, data["last_day"], today=today, user=user)
    ):
        return done(request, _("We have your notice, and confirm it by e-mail."), "portal-points")
    context = {"member": member, "form": form, "span": span, "earliest": earliest, "days": days}
    return render(request, "selfservice/notice.html", context)


@self_service
@require_POST
def withdraw_notice(request: HttpRequest, member: Member, pk: int) -> HttpResponse:
    given = get_object_or_404(member.grid_requests, pk=pk, cause=GridRequest.Cause.NOTICE)
    try:
        leaving.withdraw_notice(given)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("portal-points")
    return done(request, _("Your notice is withdrawn."), "portal-points")


@self_service
def withdraw_point(request: HttpRequest, member: Member, pk: int) -> HttpResponse:
    enrolment: Enrolment = get_object_or_404(member.enrolments, pk=pk)
    form = forms.Form(posted(request))
    if carried_out(form, lambda data: leaving.withdraw_enrolment(enrolment, today=vienna_today())):
        return done(request, _("This metering point is withdrawn."), "portal-points")
    context = {"member": member, "form": form, "enrolment": enrolment}
    return render(request, "selfservice/point_withdraw.html", context)
