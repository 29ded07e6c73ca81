"""Marks community days as changed, so that settlement takes them again.

Call these inside the transaction that makes the change. They write to each row even if it is marked already:
that waits for a settlement which is holding the row, and so cannot be overwritten by it.
"""

from collections.abc import Iterable
from datetime import date

from django.db import transaction
from django.db.models import QuerySet

from core.days import Period
from meteringpoints.models import CommunityDay


def mark_days(community_days: Iterable[tuple[int, date]]) -> None:
    """Mark these pairs of community id and day, creating the ones that are new."""
    CommunityDay.objects.bulk_create(
        [
            CommunityDay(community_id=community_id, day=day)
            for community_id, day in sorted(set(community_days))
        ],
        update_conflicts=True,
        unique_fields=["community", "day"],
        update_fields=["changed"],
    )


@transaction.atomic
def mark_period(period: Period, community_ids: Iterable[int] | QuerySet | None = None) -> None:
    """Mark the days that exist in the period, of these communities or of all."""
    days = CommunityDay.objects.filter(day__gte=period.start, day__lt=period.end)
    if community_ids is not None:
        days = days.filter(community__in=community_ids)
    in_lock_order = days.select_for_update().order_by("community_id", "day").values("pk")
    CommunityDay.objects.filter(pk__in=in_lock_order).update(changed=True)
