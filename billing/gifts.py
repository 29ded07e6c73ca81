"""Making and ending Zero gifts. Callers decide who may do so, and from when."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from allocation.models import Gift, Recipient
from core.days import Period
from core.errors import Refused
from members.models import Community
from meteringpoints.models import MeteringPoint, Participation
from tariffs.models import ZeroSheet


class UnfitRecipient(Refused):
    """The message is the same whether the point is unknown, feeds in or takes part elsewhere."""


class Given(NamedTuple):
    gift: Gift
    created: bool
    changed: list[str]  # of a stored gift: "last_day", "consumers", "holders"


@transaction.atomic
def give(
    community: Community,
    producer: MeteringPoint,
    consumers: Collection[str],
    *,
    first_day: date,
    last_day: date | None = None,
) -> Given:
    """Make a gift to the points with these numbers, or restate the producer's gift that starts that day.

    It is made by and for those who hold the points on its first day.
    """
    _lock(producer.pk)
    numbers = set(consumers)
    gift = Gift.objects.filter(community=community, producer=producer, first_day=first_day).first()
    stated = Gift(
        pk=gift.pk if gift else None,
        community=community,
        producer=producer,
        first_day=first_day,
        last_day=last_day,
    )
    if not stated.period:
        raise Refused(_("The last day lies before the first."))
    stated.member_id = _giver_id(stated)
    stored = {each.point.number: each for each in gift.recipients.select_related("point")} if gift else {}
    # What only shrinks must pass even if the sheets have become stricter since.
    if not gift or numbers - stored.keys() or stated.period.end > gift.period.end:
        _check_sheets(stated, numbers)
    wanted = _recipients(stated, numbers)

    changed = []
    if gift:
        new_holder = any(stored[each].member_id != wanted[each].member_id for each in numbers & stored.keys())
        differs = {
            "last_day": gift.last_day != last_day,
            "consumers": numbers != stored.keys(),
            "holders": new_holder or gift.member_id != stated.member_id,
        }
        changed = [name for name in differs if differs[name]]
    stated.save()
    for number in stored.keys() - numbers:
        stored[number].delete()
    for number, participation in wanted.items():
        recipient = stored.get(number) or Recipient(gift=stated, point_id=participation.point_id)
        if recipient.member_id != participation.member_id:
            recipient.member_id = participation.member_id
            recipient.save()
    return Given(stated, gift is None, changed)


def give_by_hand(
    community: Community,
    producer: MeteringPoint,
    consumers: Collection[str],
    *,
    first_day: date,
    last_day: date | None = None,
) -> Given:
    """Never restates a gift that comes from a member's wishes, since a settlement would undo that."""
    wished = Gift.objects.filter(community=community, producer=producer, wished__isnull=False)
    if wished.filter(first_day=first_day).exists():
        raise Refused(_("A gift that the member made in the portal starts on this day. Choose another."))
    return give(community, producer, consumers, first_day=first_day, last_day=last_day)


@transaction.atomic
def end_gift(gift: Gift, last_day: date) -> None:
    """A last day before the first withdraws the gift altogether."""
    _lock(gift.producer_id)
    gift.refresh_from_db()
    if gift.last_day and gift.last_day < last_day:
        raise Refused(_("This gift ends on %(day)s already.") % {"day": gift.last_day})
    if last_day < gift.first_day:
        gift.delete()
    else:
        gift.last_day = last_day
        gift.save()


def _lock(producer_id: int) -> None:
    """So that two gifts made at once cannot pass the limit together."""
    MeteringPoint.objects.select_for_update(no_key=True).get(pk=producer_id)


def _names(gift: Gift, point: object) -> dict[str, object]:
    return {"point": point, "community": gift.community.name, "day": gift.first_day}


def _giver_id(gift: Gift) -> int:
    names = _names(gift, gift.producer)
    if not gift.producer.feeds_in:
        raise Refused(_("%(point)s does not feed in, so it has nothing to give.") % names)
    participation = gift.community.participations.on(gift.first_day).filter(point=gift.producer).first()
    if participation is None:
        raise Refused(_("%(point)s does not take part in “%(community)s” on %(day)s.") % names)
    return participation.member_id


def _recipients(gift: Gift, numbers: set[str]) -> dict[str, Participation]:
    if not numbers:
        raise Refused(_("A gift needs at least one recipient."))
    consuming = gift.community.participations.on(gift.first_day).filter(
        point__number__in=numbers, point__direction=MeteringPoint.Direction.CONSUMPTION
    )
    found = {each.point.number: each for each in consuming.select_related("point")}
    if unfit := numbers - found.keys():
        cause = _(
            "%(point)s cannot receive this gift: that takes a consumer point of “%(community)s” on %(day)s."
        )
        raise UnfitRecipient(cause % _names(gift, min(unfit)))
    return found


def _check_sheets(gift: Gift, numbers: set[str]) -> None:
    sheets = list(ZeroSheet.objects.overlapping(gift.period))
    if not any(gift.first_day in sheet.period for sheet in sheets):
        raise Refused(
            _("No Zero sheet is valid on %(day)s, so no gift can start then.") % {"day": gift.first_day}
        )
    # An earlier holder's gifts are without effect and take no places.
    others = Gift.objects.filter(producer=gift.producer, member=gift.member_id).exclude(pk=gift.pk)
    named = [
        (Period.inclusive(first_day, last_day), number)
        for first_day, last_day, number in Recipient.objects.filter(
            gift__in=others.overlapping(gift.period)
        ).values_list("gift__first_day", "gift__last_day", "point__number")
    ]
    for sheet in sheets:
        both = sheet.period & gift.period
        # The count only rises on a day when a gift starts.
        for day in sorted({both.start, *(period.start for period, _number in named if period.start in both)}):
            count = len(numbers | {number for period, number in named if day in period})
            if count > sheet.max_recipients:
                cause = _(
                    "On %(day)s this plant would give to %(count)d metering points, counted across all "
                    "communities. The limit is %(most)d."
                )
                raise Refused(cause % {"day": day, "count": count, "most": sheet.max_recipients})
