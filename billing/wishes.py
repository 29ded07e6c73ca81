"""A member's own Zero gifts. No answer here depends on who, if anyone, has the named point."""

from collections.abc import Collection
from datetime import date

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from allocation.models import Gift, Recipient
from billing import wishedgifts
from billing.gifts import end_gift
from billing.models import GiftWish
from billing.notice import earliest_last_day
from core.days import ONE_DAY, Period
from core.errors import Refused
from core.spans import SpanQuerySet
from members.models import Member
from meteringpoints.models import MeteringPoint
from tariffs.models import ZeroSheet


def entered_by_staff(member: Member) -> SpanQuerySet[Gift]:
    return Gift.objects.filter(member=member, wished=None)


def plants_of(member: Member, today: date) -> QuerySet[MeteringPoint]:
    taking_part = member.participations.overlapping(Period(today + ONE_DAY))
    return MeteringPoint.objects.filter(
        pk__in=taking_part.values("point"), direction=MeteringPoint.Direction.GENERATION
    ).order_by("number")


@transaction.atomic
def wish(member: Member, plant: MeteringPoint, recipient: str, *, today: date) -> None:
    """Give to the point with this number from tomorrow, on the days when it shares a community."""
    wishedgifts.lock()
    ahead = Period(today + ONE_DAY)
    if plant not in plants_of(member, today):
        raise Refused(_("Choose one of your plants."))
    if recipient == plant.number:
        raise Refused(_("A plant cannot give to itself."))
    if not (sheet := ZeroSheet.objects.on(ahead.start).first()):
        raise Refused(_("Zero gifts are not offered at present."))
    wishes = member.gift_wishes.filter(producer=plant).overlapping(ahead)
    staff_gifts = entered_by_staff(member).filter(producer=plant).overlapping(ahead)
    named = set(Recipient.objects.filter(gift__in=staff_gifts).values_list("point__number", flat=True))
    if recipient in named:
        raise Refused(_("You give to this metering point already."))
    if not wishes.filter(recipient=recipient).update(last_day=None):
        if len(named) + wishes.count() >= sheet.max_recipients:
            raise Refused(
                _("A plant can give to at most %(most)d metering points.") % {"most": sheet.max_recipients}
            )
        member.gift_wishes.create(producer=plant, recipient=recipient, first_day=ahead.start)
    wishedgifts.fulfil_wishes(member)


def earliest_end(gift: GiftWish | Gift, *, today: date) -> date:
    """The last day if it is ended today: by the plant's longest notice period, or at once before it began."""
    if gift.first_day > today:
        return today
    plants = gift.member.participations.on(today).filter(point=gift.producer_id)
    last_day = max((earliest_last_day(each, today=today).last_day for each in plants), default=today)
    return min(last_day, gift.last_day or date.max)


@transaction.atomic
def end(gift: GiftWish | Gift, *, today: date) -> None:
    wishedgifts.lock()
    last_day = earliest_end(gift, today=today)
    if isinstance(gift, Gift):
        end_gift(gift, last_day)
    else:
        _end_wish(gift, last_day)
    wishedgifts.fulfil_wishes(gift.member)


@transaction.atomic
def end_on(gift: Gift, last_day: date, *, within: Collection[int] | None = None) -> None:
    """For staff, whom no notice period binds. The wishes behind a gift end with it, or it would come back.

    `within` are the ids of the communities that may be affected. A wish holds in all of its plant's.
    """
    wishedgifts.lock()
    wishes = []
    if hasattr(gift, "wished"):
        later = gift.member.participations.overlapping(Period(last_day)).filter(point=gift.producer_id)
        if within is not None and later.exclude(community__in=within).exists():
            raise Refused(_("Only the operator can make this change. Please ask them."))
        behind = gift.member.gift_wishes.overlapping(gift.period).filter(producer=gift.producer_id)
        wishes = list(behind.filter(recipient__in=gift.recipients.values("point__number")))
    end_gift(gift, last_day)
    for each in wishes:
        # Withdrawing a gift leaves the ones before it as they are.
        _end_wish(each, min(max(last_day, gift.first_day - ONE_DAY), each.last_day or date.max))
    wishedgifts.fulfil_wishes(gift.member)


def _end_wish(wish: GiftWish, last_day: date) -> None:
    if last_day < wish.first_day:
        GiftWish.objects.filter(pk=wish.pk).delete()
    else:
        GiftWish.objects.filter(pk=wish.pk).update(last_day=last_day)
