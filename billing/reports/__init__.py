"""The staff's reports. The command, the admin and the API all take them from `REPORTS`."""

from collections.abc import Callable
from dataclasses import dataclass

from django.utils import translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.reports import books, communities
from billing.reports.table import Column, Communities, Report, Sheet
from core.days import Period
from core.errors import Refused

__all__ = ["REPORTS", "Column", "Kind", "Report"]


@dataclass(frozen=True)
class Kind:
    title: StrOrPromise
    note: StrOrPromise
    _fill: Callable[[Communities, Period], Sheet]
    across_all: bool = False  # It cannot be had for single communities, so only unscoped staff may see it.

    def build(self, chosen: Communities, period: Period) -> Report:
        """For these communities or, with None, for the whole installation. Its texts are German."""
        if self.across_all and chosen is not None:
            raise Refused(gettext("This report exists only for all communities together."))
        with translation.override("de"):
            return Report(str(self.title), str(self.note), *self._fill(chosen, period))


REPORTS = {
    "energy-balance": Kind(
        _("Energy balance"),
        _(
            "Billable days only. Consumption and feed-in are as measured, before the factor, so a point in "
            "two communities counts in both."
        ),
        communities.energy_balance,
    ),
    "turnover": Kind(
        _("Turnover against the limit"),
        _("For the calendar year in which the period ends, without membership fees."),
        communities.turnover,
    ),
    "taxes": Kind(
        _("VAT and flat rate"), _("By the day of supply, also where not yet invoiced."), communities.taxes
    ),
    "pool": Kind(
        _("State of the pool"),
        _("From the beginning to the end of the period. Only invoiced months count as paid in."),
        communities.pool,
    ),
    "service-fees": Kind(
        _("Service fees owed"),
        _("Net where a community is liable to VAT, gross where it is exempt."),
        books.service_fees,
    ),
    "trial-balance": Kind(
        _("Trial balance"),
        _("Positive is a credit. For chosen communities it holds their entries only, so no top-ups."),
        books.trial_balance,
    ),
    "members-money": Kind(
        _("Members' money and the bank account"),
        _("At the end of the period, by the books. Compare the bank line with the bank's statement."),
        books.members_money,
        across_all=True,
    ),
}
