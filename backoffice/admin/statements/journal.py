"""The journal for the tax adviser, and its chart of accounts."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from accounts.models import ChartAccount
from backoffice.admin.reports import ChoiceForm
from backoffice.site.bases import ScopedAdmin
from backoffice.site.pages import Menu, Section, render_page, staff_page
from billing import journal
from core.days import Period, add_months, vienna_today
from core.downloads import attachment
from staff.scope import Scope


@admin.register(ChartAccount)
class ChartAccountAdmin(ScopedAdmin):
    menu = Menu(Section.SETTINGS, 70, "account_tree")
    list_display = ["purpose", "number", "tax_code"]


class JournalForm(ChoiceForm):
    def prepare(self) -> None:
        community: Any = self.fields["community"]
        community.required, community.empty_label = True, None


@staff_page(
    "berichte/journal/",
    "admin-journal",
    menu=Menu(Section.REPORTS, 90, "menu_book", _("Journal for the tax adviser")),
)
def journal_page(request: HttpRequest, scope: Scope) -> HttpResponse:
    month = Period.month_of(add_months(vienna_today(), -1))
    initial = {"first_day": month.start, "last_day": month.last_day}
    form = JournalForm(request.GET or None, scope=scope, initial=initial)
    sums = {}
    if form.is_valid():
        community, first_day, last_day = (form.cleaned_data[name] for name in ("community", *initial))
        rows = journal.journal(community, Period.inclusive(first_day, last_day))
        if "csv" in request.GET:
            name = f"journal-{community.code}-{first_day}-{last_day}.csv"
            return attachment(journal.bmd_csv(rows), name, journal.BMD_MEDIA_TYPE)
        sums = journal.account_sums(rows)
    # Several purposes may share an account, whose sum is shown once.
    accounts = [(each, sums.pop(each.number, None)) for each in journal.chart().values()]
    context = {"form": form, "accounts": accounts}
    return render_page(
        request, "backoffice/statements/journal.html", _("Journal for the tax adviser"), context
    )
