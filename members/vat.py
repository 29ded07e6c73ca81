"""Looks up communities' VAT status by day."""

from collections import defaultdict

from core.spans import Timeline
from members.models import VatStatus


def vat_timelines() -> defaultdict[int, Timeline[str]]:
    """By community id, in one query."""
    changes = defaultdict(list)
    for community_id, first_day, status in VatStatus.objects.values_list("community", "first_day", "status"):
        changes[community_id].append((first_day, status))
    return defaultdict(lambda: Timeline([]), {key: Timeline(each) for key, each in changes.items()})
