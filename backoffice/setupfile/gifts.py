"""The set-up file's gifts. Their rules span several models, so they go through the use case."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from allocation.models import Gift
from backoffice.setupfile.entries import Entry
from backoffice.setupfile.values import read_text, read_value
from billing.gifts import Given, UnfitRecipient, give
from core.errors import Refused
from core.identifiers import clean_metering_point
from members.models import Community
from meteringpoints.models import MeteringPoint

GIFT = "gift"
_REQUIRED = ("community", "producer", "consumers", "from")


@dataclass(frozen=True)
class WantedGift:
    entry: Entry
    community: Community
    producer: MeteringPoint
    consumers: list[str]
    first_day: date
    last_day: date | None

    def apply(self) -> Given:
        """What has changed is named by the file's keys."""
        try:
            given = give(
                self.community,
                self.producer,
                self.consumers,
                first_day=self.first_day,
                last_day=self.last_day,
            )
        except Refused as refusal:
            key = "consumers" if isinstance(refusal, UnfitRecipient) else ""
            raise self.entry.fault(key, str(refusal)) from None
        return given._replace(changed=["to" if name == "last_day" else name for name in given.changed])


def read_gift(entry: Entry) -> WantedGift:
    entry.refuse_unknown_keys([*_REQUIRED, "to"])

    def read(key: str, field: Any) -> Any:
        with entry.reading(key):
            return read_value(field, entry.values.get(key, ""))

    for key in _REQUIRED:
        if not str(entry.values.get(key) or "").strip():
            raise entry.fault(key, _("This key needs a value."))
    with entry.reading("producer"):
        number = clean_metering_point(read_text(entry.values["producer"]))
        if not (producer := MeteringPoint.objects.filter(number=number).first()):
            raise ValidationError(
                _("%(point)s is unknown. Import the members before their gifts.") % {"point": number}
            )
    with entry.reading("consumers"):
        listed = entry.values["consumers"]
        consumers = [
            clean_metering_point(read_text(each))
            for each in (listed if isinstance(listed, list) else [listed])
        ]
    field = Gift._meta.get_field
    return WantedGift(
        entry,
        read("community", field("community")),
        producer,
        consumers,
        read("from", field("first_day")),
        read("to", field("last_day")),
    )


def in_order(gifts: list[WantedGift]) -> list[WantedGift]:
    """Earliest first, so that a gift has ended before the next one counts its recipients. Refuses repeats."""
    first: dict[object, Entry] = {}
    for gift in gifts:
        other = first.setdefault((gift.community, gift.producer, gift.first_day), gift.entry)
        if other is not gift.entry:
            raise gift.entry.fault("", _("This repeats %(other)s.") % {"other": other.place})
    return sorted(gifts, key=lambda gift: gift.first_day)
