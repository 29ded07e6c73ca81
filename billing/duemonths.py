"""The months in which a close could issue something, found without reading the closed ones' days."""

from collections import defaultdict
from datetime import date

from billing.models import BillingMonth
from core.days import Period
from meteringpoints.models import Participation


def months_due(*, over_by: date, expected_since: date) -> dict[int, list[date]]:
    """Each community's months in order: those settled since their last close, and those without any data.

    A month without data counts from the community's first month with some, or from `expected_since`.
    Earlier ones lie before its books began.
    """
    end = over_by.replace(day=1)
    known: dict[int, set[date]] = defaultdict(set)
    due: dict[int, set[date]] = defaultdict(set)
    months = BillingMonth.objects.values_list("community", "month", "is_closed", "was_tried")
    for community_id, first_day, is_closed, was_tried in months:
        known[community_id].add(first_day)
        if first_day < end and not (is_closed or was_tried):
            due[community_id].add(first_day)

    spans = Participation.objects.order_by().values_list("community", "first_day", "last_day").distinct()
    for community_id, first_day, last_day in spans:
        start = min([expected_since.replace(day=1), *known[community_id]])
        left = Period.inclusive(first_day, last_day) & Period(start, end)
        while left:
            month = Period.month_of(left.start)
            if month.start not in known[community_id]:
                due[community_id].add(month.start)
            left = Period(month.end, left.end)
    return {community_id: sorted(due[community_id]) for community_id in sorted(due)}
