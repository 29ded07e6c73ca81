"""How the month's pages are told a community and a month."""

from datetime import date
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.db.models import Min
from django.http import Http404, HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from backoffice.site.forms import StaffForm
from core import formats
from core.days import Period, add_months, vienna_today
from members.models import Community
from meteringpoints.models import CommunityDay


def link(name: str, **query: object) -> str:
    given = {
        key: f"{value:%Y-%m}" if isinstance(value, date) else value for key, value in query.items() if value
    }
    return reverse(name) + (f"?{urlencode(given)}" if given else "")


class CommunityForm(StaffForm):
    """Only who sees all communities can leave the choice open."""

    community = forms.ModelChoiceField(Community.objects.all(), label=_("Community"))
    open_choice: Any = _("All communities")

    def prepare(self) -> None:
        field: Any = self.fields["community"]
        field.required = not (self.open_choice and self.scope.sees_all)
        if not field.required:
            field.empty_label = self.open_choice
        if len(few := self.scope.communities()[:2]) == 1:
            field.initial = few[0].pk


class MonthForm(CommunityForm):
    month = forms.ChoiceField(label=_("Month"))
    latest = 0  # the last month on offer, counted from this one

    def prepare(self) -> None:
        super().prepare()
        today = vienna_today()
        first_day = self.scope.all(CommunityDay).aggregate(day=Min("day"))["day"] or today
        month, first = add_months(today, self.latest), min(first_day.replace(day=1), add_months(today, -1))
        choices = []
        while month >= first:
            choices.append((f"{month:%Y-%m}", formats.month(month)))
            month = add_months(month, -1)
        field: Any = self.fields["month"]
        field.choices, field.initial = choices, f"{add_months(today, -1):%Y-%m}"

    @property
    def period(self) -> Period:
        return Period.month_of(date.fromisoformat(f"{self.cleaned_data['month']}-01"))


class OneMonthForm(MonthForm):
    open_choice = None

    @classmethod
    def chosen_in(cls, request: HttpRequest, scope: Any) -> "OneMonthForm":
        """What the address leaves out is the first community, and last month."""
        first = scope.communities().values_list("pk", flat=True).first()
        defaults = {"community": first, "month": f"{add_months(vienna_today(), -1):%Y-%m}"}
        form = cls(defaults | request.GET.dict(), scope=scope)
        if not form.is_valid():
            raise Http404
        return form
