"""The IDs under which grid operators keep members' consents."""

from collections.abc import Iterable
from datetime import date

from eda.content import Slice
from eda.models import GridConsent
from members.models import Community


def note(community: Community, slices: Iterable[Slice]) -> None:
    days = {
        (each.point, each.consent_id): each.activated_on
        for each in sorted(slices, key=lambda each: each.activated_on)
        if each.consent_id
    }
    GridConsent.objects.bulk_create(
        [
            GridConsent(community=community, point_number=point, consent_id=consent_id, activated_on=day)
            for (point, consent_id), day in days.items()
        ],
        update_conflicts=True,
        update_fields=["activated_on"],
        unique_fields=["point_number", "community", "consent_id"],
    )


def latest(community: Community, point_number: str, by: date = date.max) -> GridConsent | None:
    """The last one that was activated by that day."""
    known = GridConsent.objects.filter(community=community, point_number=point_number, activated_on__lte=by)
    return known.order_by("activated_on", "consent_id").last()
