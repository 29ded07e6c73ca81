"""The account by month, and one day of it."""

from datetime import date

from django.core.paginator import Paginator
from django.db.models import Max, Min, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from billing.reach import reaches
from core.days import Period, vienna_today
from members.models import Member
from portal.access import member_required
from portal.pages import statement
from portal.pages.browsing import chosen_day, neighbours
from portal.pages.calculation import calculations
from portal.pages.zooms import Zoom

LINES_A_PAGE = 200


def _history(member: Member, today: date) -> Period:
    posted = statement.postings_of(member).aggregate(Min("day"), Max("day"))
    joined = member.participations.aggregate(Min("first_day"))
    days = [today, *filter(None, [*posted.values(), *joined.values()])]
    return Period.inclusive(min(days), max(today, posted["day__max"] or today))


@require_safe
@member_required
def account(request: HttpRequest, member: Member) -> HttpResponse:
    today = vienna_today()
    history = _history(member, today)
    month = Period.month_of(chosen_day(request, history, today))
    opening_ueur, lines = statement.lines(member, month)
    previews = statement.previews(member, month).values("day").annotate(total_ueur=Sum("amount_ueur"))
    context = {
        "reach": reaches([member.pk], today)[member.pk],
        "month": month,
        "heading": Zoom.MONTH.heading(month),
        "neighbours": neighbours(month, history),
        "previews": previews.order_by("-day"),
        "opening_ueur": opening_ueur,
        "page": Paginator(lines[::-1], LINES_A_PAGE).get_page(request.GET.get("seite")),
        "documents": member.documents.filter(month=month.start).select_related("community").defer("snapshot"),
    }
    return render(request, "portal/account.html", context)


@require_safe
@member_required
def day(request: HttpRequest, member: Member) -> HttpResponse:
    today = vienna_today()
    history = _history(member, today)
    shown = chosen_day(request, history, today)
    period = Period.inclusive(shown, shown)
    _opening_ueur, lines = statement.lines(member, period)
    context = {
        "day": shown,
        "heading": Zoom.DAY.heading(period),
        "neighbours": neighbours(period, history),
        "calculations": calculations(member, shown, lines),
    }
    return render(request, "portal/day.html", context)
