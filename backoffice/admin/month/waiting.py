"""What waits for staff. Nothing here needs a request, so a mail can list the same items."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Exists, Model, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from backoffice.admin.month.choosing import link
from backoffice.admin.month.ledgerwarnings import ledger_warnings, low_days, low_reaches
from backoffice.site.pages import Menu, Section, render_page, staff_page
from banking.models import PayoutRequest
from billing.margins import losing_tariffs
from billing.missingprices import SHEET_WARNING, PriceGaps
from billing.models import BillingMonth, ErasureRequest
from billing.monthstates import Stage, month_states
from core import formats
from core.days import Period, add_months, vienna_today
from members.outbox import Mail
from membership import grid
from membership.models import Enrolment
from staff.jobs.running import give_up_dead_jobs
from staff.models import Job
from staff.scope import Scope
from staff.waiting import Item, Level, dashboard_items
from tariffs.models import MarketPrice, OemagPrice

_FAILURES_SHOWN_FOR = timedelta(days=14)
_MOST_NAMED = 3


def _list_of(model: type[Model], **query: object) -> str:
    return link(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist", **query)


def _counted(text: str, rows: QuerySet[Any], level: Level = "warning", **query: object) -> Iterator[Item]:
    if count := rows.count():
        yield Item(f"{text}: {count}", _list_of(rows.model, **query), level)


def _ids(scope: Scope) -> list[int]:
    return list(scope.communities().values_list("pk", flat=True))


@dashboard_items(10)
def failures(scope: Scope, today: date) -> Iterator[Item]:
    give_up_dead_jobs()
    repeated = Job.objects.filter(key=OuterRef("key"), pk__gt=OuterRef("pk"))
    failed = scope.all(Job).filter(
        ~Exists(repeated), state=Job.State.FAILED, created_at__date__gt=today - _FAILURES_SHOWN_FOR
    )
    # A refused preview has done its work.
    failed = failed.exclude(pk__in=failed.filter(arguments__dry_run=True))
    yield from _counted(_("Jobs that broke off"), failed, "error", state__exact=Job.State.FAILED)
    mails = scope.all(Mail).filter(status=Mail.Status.FAILED)
    yield from _counted(_("Mails that could not be sent"), mails, "error", status__exact=Mail.Status.FAILED)


@dashboard_items(20)
def joining(scope: Scope, today: date) -> Iterator[Item]:
    enrolments = scope.all(Enrolment)
    for status, text in (
        (Enrolment.Status.STAFF, _("Applications to check")),
        (Enrolment.Status.SIDE_AGREEMENT, _("Side agreements to obtain")),
    ):
        yield from _counted(text, enrolments.filter(status=status), status__exact=status)
    yield from _counted(
        _("Refused applications to refund"), enrolments.filter(refund_due=True), refund_due__exact=1
    )
    requests = scope.restrict(grid.due(today))
    yield from _counted(_("Requests to enter in the EDA portal"), requests, due="today")


@dashboard_items(30)
def months(scope: Scope, today: date) -> Iterator[Item]:
    states = list(month_states(_ids(scope), today).values())
    if count := sum(state.findings for state in states):
        yield Item(f"{_('Open findings')}: {count}", link("admin-findings"), "error")
    stages: list[tuple[Stage, str, Level]] = [
        (Stage.UNSETTLED, _("Months with days to settle"), "warning"),
        (Stage.INCOMPLETE, _("Months with missing data"), "warning"),
        (Stage.UNPRICED, _("Months that wait for a price"), "warning"),
        (Stage.REOPENED, _("Months to close again, as corrections may be due"), "warning"),
        (Stage.READY, _("Months ready to close"), "info"),
    ]
    for stage, text, level in stages:
        if found := [state for state in states if state.stage == stage]:
            only = link("admin-month", community=found[0].community_id, month=found[0].month)
            yield Item(f"{text}: {len(found)}", only if len(found) == 1 else link("admin-months"), level)


@dashboard_items(40)
def prices(scope: Scope, today: date) -> Iterator[Item]:
    still_open = scope.all(BillingMonth).filter(is_closed=False).order_by("month").first()
    since = min(still_open.month if still_open else today, add_months(today, -1))
    gaps = PriceGaps(ids := _ids(scope), since, today)
    for tariff, day in gaps.sheets_lacking():
        text = _("The tariff “%(tariff)s” has no sheet from %(day)s") % {
            "tariff": tariff,
            "day": formats.day(day),
        }
        url = link("admin:tariffs_sheet_changelist", tariff__id__exact=tariff.pk)
        yield Item(text, url, "error" if day <= today else "warning")
    if quarters := gaps.market_prices():
        yield Item(f"{_('Market prices to enter')}: {', '.join(map(str, quarters))}", _list_of(MarketPrice))
    if lacking := gaps.oemag_prices():
        named = ", ".join(formats.month(each.first_day) for each in lacking)
        yield Item(f"{_('OeMAG prices to enter')}: {named}", _list_of(OemagPrice))
    losses = losing_tariffs(Period(today, today + SHEET_WARNING), ids)
    yield from _named(losses, link("admin:tariffs_sheet_changelist"))


def _named(warnings: list[str], url: str) -> Iterator[Item]:
    """One tariff can lose money in 140 clubs, which must not push all else off the page."""
    more = len(warnings) - _MOST_NAMED
    for number, warning in enumerate(warnings[:_MOST_NAMED], 1):
        rest = _("… and %(count)d more") % {"count": more} if more > 0 and number == _MOST_NAMED else ""
        yield Item(f"{warning} {rest}".strip(), url)


@dashboard_items(50)
def money(scope: Scope, today: date) -> Iterator[Item]:
    found = ledger_warnings(scope, today)
    as_of = _("(as of today's night run)") if found.is_from_the_night else ""
    if found.low_balances:
        text = f"{_('Members with a low balance')}: {found.low_balances} {as_of}"
        yield Item(text.strip(), link("admin-low-balances"))
    payouts = scope.all(PayoutRequest).filter(state=PayoutRequest.State.OPEN)
    yield from _counted(_("Payouts requested"), payouts, state__exact=PayoutRequest.State.OPEN)
    yield from _counted(_("Erasures requested"), scope.all(ErasureRequest))
    turnover = [f"{warning} {as_of}".strip() for warning in found.turnover]
    yield from _named(turnover, link("admin-report-turnover"))


_LOW = gettext_lazy("Low balances")


@staff_page("low-balances/", "admin-low-balances", menu=Menu(Section.MEMBERS, 80, "battery_low", _LOW))
def low_balances(request: HttpRequest, scope: Scope) -> HttpResponse:
    page = Paginator(low_reaches(scope, vienna_today()), 100).get_page(request.GET.get("page"))
    members = scope.members().in_bulk([member_id for member_id, _reach in page])
    rows = [(members[member_id], reach) for member_id, reach in page]
    context = {"page": page, "rows": rows, "days": low_days(vienna_today())}
    return render_page(request, "backoffice/month/low_balances.html", _LOW, context)
