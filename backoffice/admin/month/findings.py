"""Findings side by side, their ways out, and the decisions that were taken."""

from collections import Counter
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from allocation.audit import Action, Kind
from allocation.comparison import compare_day
from allocation.findings import OpenFinding, open_findings, resolve
from allocation.models import Decision
from backoffice.admin.month.choosing import OneMonthForm
from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.forms import StaffForm
from backoffice.site.pages import Menu, Section, render_page, staff_page
from billing.monthstates import month_states
from core import formats
from core.days import Period, vienna_today
from core.downloads import XLSX, attachment
from core.errors import Refused
from core.units import from_millionths
from members.models import Community, Member
from meteringpoints.models import MeteringPoint, Participation
from staff.findings import KIND_LABELS, difference_ukwh, findings_of, findings_workbook
from staff.jobs import running
from staff.models import Job
from staff.scope import Scope

FINDINGS_SHOWN = 100
ACTION_LABELS: dict[str, Any] = {Action.ACCEPT: _("accept the values"), Action.ZERO: _("count as zero")}


class FindingsFilter(OneMonthForm):
    kind = forms.ChoiceField(
        label=_("Kind of finding"), choices={"": _("All kinds"), **KIND_LABELS}, required=False
    )


class DecisionForm(StaffForm):
    action = forms.ChoiceField(
        label=_("Way out"),
        choices=ACTION_LABELS,
        widget=forms.RadioSelect,
        help_text=_("A mismatch can only be accepted, and missing values can only count as zero."),
    )
    reason = forms.CharField(
        label=_("Reason"),
        max_length=1000,
        widget=forms.Textarea,
        help_text=_("It is kept for good, with your name."),
    )


def _key(finding: OpenFinding) -> str:
    return f"{finding.day}:{finding.point_id}:{finding.kind}"


def _decide(request: HttpRequest, form: DecisionForm, community: Community, listed: list[OpenFinding]) -> Job:
    """All that are listed, or the ticked ones; none if one of them has no such way out."""
    cases: list[tuple[Period, Kind, MeteringPoint | None]]
    if "all" in request.POST and listed:
        period = Period.inclusive(listed[0].day, listed[-1].day)
        cases = [(period, kind, None) for kind in sorted({each.kind for each in listed})]
    else:
        keys = set(request.POST.getlist("finding"))
        ticked = [each for each in listed if _key(each) in keys]
        points = MeteringPoint.objects.in_bulk({each.point_id for each in ticked})
        cases = [(Period.inclusive(each.day, each.day), each.kind, points[each.point_id]) for each in ticked]
    if not cases:
        raise Refused(gettext("Tick at least one open finding."))
    how: dict[str, Any] = form.cleaned_data | {"today": vienna_today(), "user": form.scope.user}
    with transaction.atomic():
        count = sum(resolve(community, days, kind=kind, point=point, **how) for days, kind, point in cases)
    text = ngettext("%(count)d finding decided.", "%(count)d findings decided.", count)
    messages.success(request, text % {"count": count})
    return running.start(form.scope, "settle", community)


def _page_with_decision(
    request: HttpRequest, scope: Scope, template: str, title: Any, listed: list[OpenFinding], **context: Any
) -> HttpResponseBase:
    form = DecisionForm(request.POST if request.method == "POST" else None, scope=scope)
    if form.is_valid():
        try:
            return redirect(_decide(request, form, context["community"], listed))
        except Refused as refusal:
            form.refuse(refusal)
    page = Paginator(listed, FINDINGS_SHOWN).get_page(request.GET.get("page"))
    members = Member.objects.in_bulk({each.member_id for each in page})
    rows = [
        (each, _key(each), KIND_LABELS[each.kind], members[each.member_id], difference_ukwh(each))
        for each in page
    ]
    context |= {"form": form, "page": page, "rows": rows, "ticked": request.POST.getlist("finding")}
    return render_page(request, f"backoffice/month/{template}.html", title, context)


@staff_page("findings/", "admin-findings", menu=Menu(Section.ENERGY, 20, "rule", _("Findings")))
def findings(request: HttpRequest, scope: Scope) -> HttpResponseBase:
    today = vienna_today()
    if "community" not in request.GET:
        communities = scope.communities().in_bulk()
        states = [
            (communities[state.community_id], state)
            for state in month_states(list(communities), today).values()
            if state.findings or (state.lacking and state.is_over)
        ]
        states.sort(key=lambda each: (not each[1].findings, each[1].month, each[0].code))
        page = Paginator(states, FINDINGS_SHOWN).get_page(request.GET.get("page"))
        return render_page(request, "backoffice/month/findings_overview.html", _("Findings"), {"page": page})
    choice = FindingsFilter.chosen_in(request, scope)
    community, kind = choice.cleaned_data["community"], choice.cleaned_data["kind"]
    if "excel" in request.GET:
        return attachment(*findings_workbook(community, choice.period, kind, today=today), XLSX)
    listed = findings_of(community, choice.period, kind, today=today)
    counts = [(KIND_LABELS[kind], count) for kind, count in Counter(each.kind for each in listed).items()]
    context = {"choice": choice, "community": community, "period": choice.period, "counts": counts}
    return _page_with_decision(request, scope, "findings", _("Findings"), listed, **context)


@staff_page("findings/<int:community_id>/<int:point_id>/<str:day>/", "admin-point-day")
def point_day(
    request: HttpRequest, scope: Scope, community_id: int, point_id: int, day: str
) -> HttpResponseBase:
    try:
        on = forms.DateField(input_formats=["%Y-%m-%d"]).clean(day)
    except forms.ValidationError:
        raise Http404 from None
    if on > vienna_today():
        raise Http404
    span = get_object_or_404(
        scope.restrict(Participation.objects.on(on)), community=community_id, point=point_id
    )
    community, point = span.community, span.point
    listed = open_findings(community, Period.inclusive(on, on), today=vienna_today())
    decisions = Decision.objects.filter(community=community, point=point, day=on).select_related("user")
    return _page_with_decision(
        request,
        scope,
        "point_day",
        f"{span.member.name}, {formats.day(on)}",
        [each for each in listed if each.point_id == point_id],
        community=community,
        span=span,
        day=on,
        quarter_hours=compare_day(community, point, on),
        decisions=[(each, KIND_LABELS[each.kind], ACTION_LABELS[each.action]) for each in decisions],
    )


@admin.register(Decision)
class DecisionAdmin(ReadOnlyAdmin):
    menu = Menu(Section.ENERGY, 30, "gavel")
    list_display = ["day", "point", "way_out", "reason", "user"]
    fields = ["community", "day", "point", "way_out", "figures", "reason", "user", "decided_at"]
    list_filter = ["community"]
    list_select_related = ["point", "user"]
    search_fields = ["point__number", "reason"]
    ordering = ["-id"]

    @admin.display(description=_("Way out"))
    def way_out(self, decision: Decision) -> str:
        return f"{KIND_LABELS[decision.kind]}: {ACTION_LABELS[decision.action]}"

    @admin.display(description=_("Grid operator / our calculation"))
    def figures(self, decision: Decision) -> str:
        both = (decision.operator_ukwh, decision.own_ukwh)
        return " / ".join(
            "–" if each is None else f"{formats.number(from_millionths(each))} kWh" for each in both
        )
