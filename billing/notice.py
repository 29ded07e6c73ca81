"""The earliest last day of a participation, for the portal and the admin."""

from datetime import date
from decimal import Decimal

from django.db.models import Count, Sum
from django.db.models.functions import TruncMonth

from allocation.models import DayShare
from core.days import Period, add_months
from core.units import from_millionths
from meteringpoints.models import Participation
from tariffs import notice

_MONTHS_IN_MEAN = 3
_MONTHS_SEARCHED = 12


def earliest_last_day(participation: Participation, *, today: date) -> notice.Notice:
    """For notice given today: to leave, to lower the factor or to end a gift."""
    mean_kwh = mean_monthly_kwh(participation, today=today)
    return notice.earliest_last_day(participation, today=today, mean_monthly_kwh=mean_kwh)


def mean_monthly_kwh(participation: Participation, *, today: date) -> Decimal | None:
    """Over the last three full months, or as many as there are.

    A month is full once all its days are billable, so data that is still to come does not lower the mean.
    """
    months = (
        DayShare.objects.filter(
            point=participation.point_id,
            member=participation.member_id,
            community=participation.community_id,
            status=DayShare.Status.BILLABLE,
            day__gte=add_months(today, -_MONTHS_SEARCHED),
            day__lt=add_months(today, 0),
        )
        .values_list(TruncMonth("day"))
        .annotate(Count("day"), Sum("shared_ukwh"))
    )
    full = [ukwh for month, days, ukwh in sorted(months) if days == len(Period.month_of(month))]
    last = full[-_MONTHS_IN_MEAN:]
    return from_millionths(sum(last)) / len(last) if last else None
