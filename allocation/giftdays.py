"""Finds the stored gifts that are in effect on a community's days."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from allocation.gifts import GiftRows
from allocation.models import Gift, Recipient
from core.days import Period
from members.models import Community
from meteringpoints.models import Participation


class GiftBook:
    """The gifts of a period, read once."""

    def __init__(self, community: Community, period: Period) -> None:
        gifts = Gift.objects.filter(community=community).overlapping(period)
        self._gifts = sorted(
            gifts.select_related("producer"), key=lambda gift: (gift.first_day, gift.producer.number)
        )
        self._recipients = defaultdict(list)
        if self._gifts:
            for recipient in Recipient.objects.filter(gift__in=gifts):
                self._recipients[recipient.gift_id].append((recipient.point_id, recipient.member_id))

    def on(self, day: date, active: Sequence[Participation]) -> list[GiftRows]:
        """As rows of `active`, in the order in which they apply.

        A point counts only while it takes part under the holder by or for whom the gift was made.
        """
        if not self._gifts:
            return []
        rows = {(each.point_id, each.member_id): row for row, each in enumerate(active)}
        in_effect = []
        for gift in self._gifts:
            producer = rows.get((gift.producer_id, gift.member_id))
            recipients = sorted(rows[key] for key in self._recipients[gift.pk] if key in rows)
            if day in gift.period and producer is not None and recipients:
                in_effect.append(GiftRows(producer, tuple(recipients)))
        return in_effect
