"""Keeps an import by staff of certain communities away from other communities' members and points."""

from collections.abc import Collection

from django.utils.translation import gettext as _

from backoffice.memberlist.options import Notes
from backoffice.memberlist.reading import Row
from members.models import Member
from meteringpoints.models import MeteringPoint


def keep_within(rows: list[Row], community_ids: Collection[int], notes: Notes) -> None:
    """Refuses at once, since later messages could name what is stored about others."""
    # A point that only a delivery has named is nobody's yet.
    points = MeteringPoint.objects.exclude(participations=None)
    for key, stored in (("member", Member.objects.all()), ("metering_point", points)):
        foreign = set(
            stored.exclude(participations__community__in=community_ids).values_list("number", flat=True)
        )
        for row in rows:
            if row.values.get(key) in foreign:
                notes.refuse(row.record, key, _("This number is in use outside your communities."))
    notes.raise_faults()
