"""A page for each report, with its Excel download."""

from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from backoffice.site.forms import StaffForm
from backoffice.site.pages import Menu, Section, anyone, overseers, render_page, staff_page
from billing.reports import REPORTS, Column, Report, excel
from core import formats
from core.days import Period, add_months, vienna_today
from core.downloads import XLSX, attachment
from members.models import Community
from staff.scope import Scope

_PAGES = {
    "energy-balance": ("energiebilanz", "bolt"),
    "turnover": ("umsatz", "trending_up"),
    "taxes": ("umsatzsteuer", "percent"),
    "pool": ("ausgleichstopf", "savings"),
    "service-fees": ("servicegebuehren", "handshake"),
    "trial-balance": ("saldenliste", "balance"),
    "members-money": ("mitgliedergelder", "account_balance"),
}


class ChoiceForm(StaffForm):
    first_day = forms.DateField(label=_("Start of the period"))
    last_day = forms.DateField(label=_("End of the period"))
    community = forms.ModelChoiceField(
        Community.objects.all(),
        required=False,
        label=capfirst(_("community")),
        empty_label=_("All that you see"),
    )

    def clean(self) -> dict[str, Any] | None:
        first_day, last_day = (self.cleaned_data.get(name) for name in ("first_day", "last_day"))
        if first_day and last_day and not date(2000, 1, 1) <= first_day <= last_day < date(2100, 1, 1):
            raise forms.ValidationError(
                _("Choose a period from 2000 to 2099 that does not end before it starts.")
            )
        return super().clean()


def _days(period: Period) -> dict[str, str]:
    return {"first_day": str(period.start), "last_day": str(period.last_day)}


def _usual_periods(today: date) -> list[tuple[str, dict[str, str]]]:
    month, quarter = Period.month_of(add_months(today, -1)), Period.quarter_of(add_months(today, -3))
    return [
        (formats.month(month.start), _days(month)),
        (f"Q{quarter.last_day.month // 3} {quarter.start.year}", _days(quarter)),
        *((str(year), _days(Period.year(year))) for year in (today.year, today.year - 1)),
    ]


def _cell(column: Column, value: Any) -> tuple[str, bool]:
    if isinstance(value, Decimal):
        return formats.number(value, column.places), True
    return column.shown(value), False


def _table(report: Report) -> dict[str, Any]:
    totals = report.totals if len(report.rows) > 1 else {}
    return {
        "report": report,
        "rows": [[_cell(column, row[column.key]) for column in report.columns] for row in report.rows],
        "totals": totals and [_cell(column, totals.get(column.key, ""))[0] for column in report.columns[1:]],
    }


def report_page(request: HttpRequest, scope: Scope, name: str) -> HttpResponse:
    kind, today = REPORTS[name], vienna_today()
    form = ChoiceForm(_days(Period.year(today.year)) | request.GET.dict(), scope=scope)
    if kind.across_all:
        del form.fields["community"]
    context: dict[str, Any] = {"form": form, "periods": _usual_periods(today)}
    if form.is_valid():
        first_day, last_day = form.cleaned_data["first_day"], form.cleaned_data["last_day"]
        community = form.cleaned_data.get("community")
        chosen = [community] if community else None if scope.sees_all else list(scope.communities())
        report = kind.build(chosen, Period.inclusive(first_day, last_day))
        if "excel" in request.GET:
            whose = (
                gettext("whole installation") if chosen is None else ", ".join(each.code for each in chosen)
            )
            content = excel.workbook(report, f"{formats.days(first_day, last_day)}, {whose}")
            return attachment(content, f"{_PAGES[name][0]}-{first_day}-{last_day}.xlsx", XLSX)
        context |= _table(report)
    return render_page(request, "backoffice/report.html", kind.title, context)


for order, (name, (slug, icon)) in enumerate(_PAGES.items(), 1):
    staff_page(
        f"berichte/{slug}/",
        f"admin-report-{name}",
        allowed=overseers if REPORTS[name].across_all else anyone,
        menu=Menu(Section.REPORTS, 10 * order, icon, REPORTS[name].title),
    )(partial(report_page, name=name))
