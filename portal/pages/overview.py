"""The first page after logging in."""

from datetime import date
from decimal import Decimal

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from allocation.curves import Resolution, Scope, curve, latest_day
from billing.guard.standing import Thresholds, standings
from billing.reach import reaches
from billing.savings import estimated_saving
from billing.waiting import waiting_for
from core import formats
from core.days import ONE_DAY, Period, runs, vienna_today
from core.units import CENT, from_millionths, round_to
from members.models import Member
from membership.models import Enrolment
from membership.overview import points_of
from membership.topups import top_up_missing_eur
from meteringpoints.models import MeteringPoint
from portal.access import member_required
from portal.pages.statement import charges_of

MOST_WAITS = 5


@require_safe
@member_required
def overview(request: HttpRequest, member: Member) -> HttpResponse:
    today = vienna_today()
    reach = reaches([member.pk], today)[member.pk]
    first_top_up_eur = top_up_missing_eur(member)
    debt_eur = round_to(from_millionths(max(-reach.left_ueur, 0)), CENT)
    suggested_eur: Decimal = first_top_up_eur or debt_eur + reach.standing_order_eur
    standing, limits = standings([member.pk], today)[member.pk], Thresholds.on(today)
    if standing.is_cut_off:
        suggested_eur = standing.suggested_eur(limits)
    waits, points = waiting_for(member), points_of(member, today)
    context = {
        "member": member,
        "reach": reach,
        "standing": standing,
        "limits": limits,
        "is_low": standing.needs_top_up(limits),
        "first_top_up_eur": first_top_up_eur,
        "debt_eur": debt_eur,
        "suggested_eur": suggested_eur or None,
        "points": points,
        "is_joining": any(each.status in Enrolment.JOINING for each in points),
        "waits": [(wait, _spans(wait.days)) for wait in waits[:MOST_WAITS]],
        "more_waits": len(waits[MOST_WAITS:]),
        **_latest_month(member),
    }
    return render(request, "portal/overview.html", context)


def _spans(days: tuple[date, ...]) -> str:
    return ", ".join(formats.days(run.start, run.last_day) for run in runs(days))


def _latest_month(member: Member) -> dict[str, object]:
    """Values arrive late, so on a month's first days this is still the month before."""
    scopes = [Scope(direction, member) for direction in MeteringPoint.Direction.values]
    latest = max(filter(None, map(latest_day, scopes)), default=None)
    if latest is None:
        return {}
    month = Period(latest.replace(day=1), latest + ONE_DAY)
    consumption, feed_in = (curve(scope, month, Resolution.MONTH)[0].energy for scope in scopes)
    return {
        "latest": latest,
        "consumption": consumption,
        "feed_in": feed_in,
        "month_ueur": sum(charges_of(member, month).values_list("amount_ueur", flat=True)),
        "saving": estimated_saving(member, Period.year(latest.year)),
    }
