"""The energy page and its download."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from django.views.decorators.http import require_safe

from allocation.curves import Energy, Resolution, Scope, Step, curve, latest_day
from allocation.sparehours import spare_hours
from core import formats
from core.days import Period, vienna_today
from core.downloads import attachment
from core.errors import Refused
from core.output import austrian_csv
from core.units import from_millionths
from members.models import Member
from meteringpoints.models import MeteringPoint, Participation
from portal.access import member_required
from portal.pages.browsing import chosen_day, neighbours
from portal.pages.calendar import State, month_calendar
from portal.pages.charts import Chart, bar_chart
from portal.pages.sparetimes import SpareTimes
from portal.pages.zooms import Zoom, time_zone


@dataclass(frozen=True)
class Choice:
    """What the address asks for, cut down to what the member may see."""

    points: list[MeteringPoint]
    point: MeteringPoint | None
    participations: list[Participation]
    scopes: list[Scope]
    whole: Period
    zoom: Zoom
    day: date

    @property
    def period(self) -> Period:
        return self.zoom.period(self.day, self.whole)


@dataclass(frozen=True)
class Side:
    """Consumption or feed-in."""

    feeds_in: bool
    total: Energy
    chart: Chart


def _choice(request: HttpRequest, member: Member, today: date) -> Choice | None:
    """None for a member whose first point is still to start."""
    held = list(member.participations.filter(first_day__lte=today).select_related("point", "community"))
    if not held:
        return None
    points = sorted({each.point for each in held}, key=lambda point: (point.direction, point.number))
    point = next((each for each in points if each.number == request.GET.get("zaehlpunkt")), None)
    chosen = [each for each in held if point in (None, each.point)]
    scopes = [Scope(way, member, point) for way in sorted({each.point.direction for each in chosen})]
    whole = Period.inclusive(min(each.first_day for each in chosen), today)
    latest = max(filter(None, map(latest_day, scopes)), default=today)
    zoom = next((each for each in Zoom if each == request.GET.get("ansicht")), Zoom.MONTH)
    return Choice(points, point, chosen, scopes, whole, zoom, chosen_day(request, whole, latest))


def _side(scope: Scope, choice: Choice) -> Side:
    zoom = choice.zoom
    steps = curve(scope, choice.period, zoom.resolution)
    labels, ticks = [zoom.step_label(step.start) for step in steps], [zoom.tick(step.start) for step in steps]
    return Side(
        feeds_in=scope.direction == MeteringPoint.Direction.GENERATION,
        total=Energy.total([step.energy for step in steps if step.energy]),
        chart=bar_chart(steps, labels, ticks),
    )


@require_safe
@member_required
def energy(request: HttpRequest, member: Member) -> HttpResponse:
    today = vienna_today()
    choice = _choice(request, member, today)
    context: dict[str, object] = {"choice": choice}
    if choice:
        communities = {each.community for each in choice.participations if today in each.period}
        context |= {
            "zooms": list(Zoom),
            "heading": choice.zoom.heading(choice.period),
            "neighbours": neighbours(choice.period, choice.whole),
            "sides": [_side(scope, choice) for scope in choice.scopes],
            "calendar": month_calendar(choice.participations, Period.month_of(choice.day), today),
            "states": list(State),
            "spare_hours": [SpareTimes(*each) for each in spare_hours(communities, today).items()],
        }
    return render(request, "portal/energy.html", context)


@require_safe
@member_required
def download(request: HttpRequest, member: Member) -> HttpResponse:
    choice = _choice(request, member, vienna_today())
    if choice is None:
        return redirect("portal-energy")
    resolution = choice.zoom.resolution
    if choice.zoom is Zoom.MONTH and "viertelstunden" in request.GET:
        resolution = Resolution.QUARTER_HOUR
    try:
        rows = [
            _row(scope, step, resolution)
            for scope in choice.scopes
            for step in curve(scope, choice.period, resolution)
            if step.energy
        ]
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("portal-energy")
    columns = [
        *(pgettext("csv", "Start"), pgettext("csv", "Time zone"), pgettext("csv", "Direction")),
        *(_("Measured (kWh)"), _("Community (kWh)"), _("Of that a gift (kWh)"), _("Grid (kWh)")),
        *(_("Not yet divided (kWh)"), pgettext("csv", "State")),
    ]
    name = "_".join(
        map(str, ["energie", choice.point or member.number, choice.period.start, choice.period.last_day])
    )
    return attachment(austrian_csv(columns, rows), f"{name}.csv", "text/csv; charset=utf-8")


def _row(scope: Scope, step: Step, resolution: Resolution) -> list[str | Decimal]:
    start, each = formats.day(step.start), step.energy or Energy()
    if resolution is Resolution.QUARTER_HOUR:
        start += f" {step.start:%H:%M}"
    figures = (each.measured_ukwh, each.shared_ukwh, each.gifted_ukwh, each.grid_ukwh, each.undivided_ukwh)
    return [
        start,
        time_zone(step.start),
        str(MeteringPoint.Direction(scope.direction).label),
        *map(from_millionths, figures),
        "" if step.is_final else str(State.PROVISIONAL.label),
    ]
