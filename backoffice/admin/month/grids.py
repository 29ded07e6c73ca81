"""Communities by months, and a community's points by days."""

from collections import Counter, defaultdict
from datetime import date
from typing import Any, NamedTuple

from django import forms
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from allocation.models import Finding
from backoffice.admin.month.choosing import OneMonthForm
from backoffice.site.pages import Menu, Section, dashboard_panel, render_page, staff_page
from billing.models import DayCharge
from billing.monthstates import Stage, month_states
from billing.settlement import unsettled_days
from core import formats
from core.days import Period, add_months, vienna_today
from members.models import Community
from staff.scope import Scope

MONTHS_SHOWN, COMMUNITIES_SHOWN, POINTS_SHOWN = 5, 15, 50
_ON_DASHBOARD = {"months": 3, "communities": 10}


class Mark(NamedTuple):
    """A sign as well as a colour, since not everyone can tell colours apart."""

    sign: str
    tone: str
    label: StrOrPromise


STAGE_MARKS = {
    stage: Mark(sign, tone, stage.label)
    for stage, sign, tone in (
        (Stage.UNSETTLED, "↻", "warning"),
        (Stage.FINDINGS, "!", "error"),
        (Stage.INCOMPLETE, "×", "error"),
        (Stage.UNPRICED, "€", "error"),
        (Stage.REOPENED, "±", "warning"),
        (Stage.READY, "→", "info"),
        (Stage.RUNNING, "…", "quiet"),
        (Stage.CLOSED, "✓", "success"),
    )
}
_BILLED = Mark("✓", "success", _("settled"))
_MISMATCH = Mark("≠", "error", _("the grid operator's figure differs from ours"))
_MISSING, _UNSETTLED = STAGE_MARKS[Stage.INCOMPLETE], STAGE_MARKS[Stage.UNSETTLED]
_UNPRICED = STAGE_MARKS[Stage.UNPRICED]
_DAY_MARKS: dict[str, Mark] = {
    **dict.fromkeys(DayCharge.BILLABLE, _BILLED),
    DayCharge.State.MISSING: _MISSING,
    DayCharge.State.PREVIEW: Mark("?", "warning", DayCharge.State.PREVIEW.label),
    DayCharge.State.WAITING: Mark("…", "quiet", DayCharge.State.WAITING.label),
}
_LEGEND = [*dict.fromkeys(_DAY_MARKS.values()), _MISMATCH, _UNPRICED, _UNSETTLED]


def _community_grid(
    scope: Scope, today: date, months: list[date], per_page: int, number: str | None = None
) -> dict[str, Any]:
    """A page of communities. First come those whose most urgent month is the most urgent."""
    communities = list(scope.communities())
    states = month_states([each.pk for each in communities], today)
    waiting = defaultdict(list)
    for state in states.values():
        if state.needs_attention:
            waiting[state.community_id].append(state)
    active = {community_id for community_id, _month in states}

    def urgency(community: Community) -> tuple[int, bool]:
        ranks = [Stage.values.index(state.stage) for state in waiting[community.pk]]
        return min(ranks, default=len(Stage)), community.pk not in active

    def row(community: Community) -> dict[str, Any]:
        shown = [(month, states.get((community.pk, month))) for month in months]
        older = sorted(state.month for state in waiting[community.pk] if state.month < months[-1])
        cells = [(month, state, state and STAGE_MARKS[state.stage]) for month, state in shown]
        return {"community": community, "cells": cells, "older": older}

    page = Paginator(sorted(communities, key=urgency), per_page).get_page(number)
    return {
        "months": months,
        "page": page,
        "in_all": len(communities),
        "rows": [row(community) for community in page],
        "needing": sum(bool(each) for each in waiting.values()),
        "has_older": any(month < months[-1] for _community_id, month in states),
    }


def _newest_first(today: date, count: int, back: int = 0) -> list[date]:
    return [add_months(today, -back - offset) for offset in range(count)]


@dashboard_panel(10)
def months_panel(request: HttpRequest, scope: Scope, today: date) -> str:
    shown = _newest_first(today, _ON_DASHBOARD["months"])
    grid = _community_grid(scope, today, shown, _ON_DASHBOARD["communities"])
    return render_to_string("backoffice/month/panel.html", grid) if grid["rows"] else ""


@staff_page("months/", "admin-months", menu=Menu(Section.START, 10, "calendar_month", _("Months")))
def months(request: HttpRequest, scope: Scope) -> HttpResponse:
    today, number = vienna_today(), Paginator(range(200), 1).get_page(request.GET.get("months")).number
    shown = _newest_first(today, MONTHS_SHOWN, back=(number - 1) * MONTHS_SHOWN)
    grid = _community_grid(scope, today, shown, COMMUNITIES_SHOWN, request.GET.get("page"))
    context = grid | {"number": number}
    return render_page(request, "backoffice/month/months.html", _("Months"), context)


class PointSearch(OneMonthForm):
    q = forms.CharField(label=_("Member or metering point"), required=False)


@staff_page("months/days/", "admin-month")
def month(request: HttpRequest, scope: Scope) -> HttpResponse:
    if not scope.communities().exists():
        return redirect("admin-months")
    form, today = PointSearch.chosen_in(request, scope), vienna_today()
    community, period = form.cleaned_data["community"], form.period
    past = period & Period(date.min, today)
    state = month_states([community.pk], today).get((community.pk, period.start))
    within = Q(community=community, day__gte=past.start, day__lt=past.end)
    page = Paginator(_points(community, past, within, form.cleaned_data["q"]), POINTS_SHOWN).get_page(
        request.GET.get("page")
    )

    shown = within & Q(point__in=[spans[0].point_id for spans in page])
    charges = DayCharge.objects.filter(shown).values_list("point", "day", "state")
    marks = {(point_id, day): _DAY_MARKS.get(cause, _UNPRICED) for point_id, day, cause in charges}
    mismatches = Finding.objects.filter(shown, kind=Finding.Kind.MISMATCH).values_list("point", "day")
    marks |= dict.fromkeys(mismatches, _MISMATCH)
    unsettled = set(unsettled_days(today).filter(within).values_list("day", flat=True))

    def mark(spans: list[Any], day: date) -> Mark | None:
        if day not in past or not any(
            day in Period.inclusive(each.first_day, each.last_day) for each in spans
        ):
            return None
        return _UNSETTLED if day in unsettled else marks.get((spans[0].point_id, day), _MISSING)

    context = {
        "form": form,
        "community": community,
        "period": period,
        "state": state,
        "mark": state and STAGE_MARKS[state.stage],
        "page": page,
        "rows": [(spans[-1], [(day, mark(spans, day)) for day in period]) for spans in page],
        "legend": _LEGEND,
    }
    return render_page(
        request, "backoffice/month/month.html", f"{community}, {formats.month(period.start)}", context
    )


def _points(community: Community, past: Period, within: Q, text: str) -> list[list[Any]]:
    """Each point's participations; first the points with a day that is not in order."""
    participations = community.participations.overlapping(past).order_by("point__number", "first_day")
    if text:
        found = participations.filter(
            Q(point__number__icontains=text) | Q(member__name__icontains=text) | Q(member__number=text)
        )
        participations = participations.filter(point__in=found.values("point"))
    spans, days = defaultdict(list), Counter[int]()
    for each in participations.values_list(
        "point_id", "point__number", "member__name", "first_day", "last_day", named=True
    ):
        spans[each.point_id].append(each)
        days[each.point_id] += len(Period.inclusive(each.first_day, each.last_day) & past)
    billable = DayCharge.objects.filter(within, state__in=DayCharge.BILLABLE)
    days.subtract(dict(billable.values_list("point").annotate(Count("pk"))))
    doubted = set(Finding.objects.filter(within).values_list("point", flat=True).distinct())
    return [spans[key] for key in sorted(spans, key=lambda key: (key not in doubted, days[key] <= 0))]
