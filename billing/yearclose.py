"""Year close: releases the tax reserve once every month of the year is invoiced."""

from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from accounts import ledger
from billing.closing import close_month, communities_to_close
from billing.models import ClosedYear
from billing.reserve import keep_released
from billing.settlement import settle
from core.days import Period, add_months
from core.errors import Refused
from members.models import Community


def close_year(community: Community, year: int, *, today: date) -> None:
    """Refuses while an invoice or correction is due, so VAT owed in retrospect is charged first."""
    period = Period.year(year)
    if period.end > today:
        raise Refused(_("%(year)d is not over yet.") % {"year": year})
    settle(today=today, community=community, period=period)
    closed = set(community.months.filter(is_closed=True).values_list("month", flat=True))
    unclosed = []
    for month in (Period.month_of(add_months(period.start, offset)) for offset in range(12)):
        if month.start in closed or not communities_to_close(month).filter(pk=community.pk).exists():
            continue
        preview = close_month(community, month, today=today, dry_run=True)
        if preview.issued or preview.held:
            unclosed.append(f"{month.start:%Y-%m}")
        else:
            close_month(community, month, today=today)  # at most fractions of a cent have moved
    if unclosed:
        raise Refused(
            _("%(community)s: close these months first: %(months)s")
            % {"community": community.code, "months": ", ".join(unclosed)}
        )
    with transaction.atomic():
        ledger.lock()
        ClosedYear.objects.get_or_create(community=community, year=year)
        keep_released(community.pk, year)
