"""Keeps the gifts that follow from members' wishes in step with who takes part."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise

from django.db import transaction

from allocation.models import Gift
from billing.gifts import end_gift, give
from billing.models import GiftWish, WishedGift
from core import locks
from core.days import ONE_DAY, Period
from core.errors import Refused
from members.models import Community, Member
from meteringpoints.models import MeteringPoint, Participation
from tariffs.models import ZeroSheet

Start = tuple[date, int, int]  # first day, community, producer: what a gift is found by
Rest = tuple[date, frozenset[str]]  # the day after the last, and the recipients' numbers


def lock() -> None:
    locks.lock("gift wishes")


@transaction.atomic
def fulfil_wishes(member: Member | None = None) -> None:
    """Make, change and end the wished gifts of one member or of all. Only what differs is written."""
    if not (GiftWish.objects.exists() or WishedGift.objects.exists()):
        return
    lock()
    scope = {"member": member} if member else {}
    gifts = {
        (gift.first_day, gift.community_id, gift.producer_id): gift
        for gift in Gift.objects.filter(**scope)
        .select_related("wished")
        .prefetch_related("recipients__point")
    }
    stored = {start: gift for start, gift in gifts.items() if hasattr(gift, "wished")}
    wanted = _wanted(list(GiftWish.objects.filter(**scope).order_by("pk")), gifts.keys() - stored.keys())
    for start in stored.keys() - wanted.keys():
        end_gift(stored[start], start[0] - ONE_DAY)
    for start, rest in sorted(wanted.items()):
        gift = stored.get(start)
        if not gift or rest != (gift.period.end, {each.point.number for each in gift.recipients.all()}):
            # Gifts that staff entered can use up the plant's places. The wish then goes on waiting.
            with suppress(Refused):
                _give(start, rest)


def _give(start: Start, rest: Rest) -> None:
    (first_day, community_id, producer_id), (end, numbers) = start, rest
    given = give(
        Community.objects.get(pk=community_id),
        MeteringPoint.objects.get(pk=producer_id),
        numbers,
        first_day=first_day,
        last_day=None if end == date.max else end - ONE_DAY,
    )
    WishedGift.objects.get_or_create(gift=given.gift)


def _wanted(wishes: Sequence[GiftWish], taken: set[Start]) -> dict[Start, Rest]:
    """One gift per plant, community and set of recipients, so that all of them share in proportion."""
    if not wishes:
        return {}
    sheets = list(ZeroSheet.objects.all())
    plants, consumers = defaultdict(list), defaultdict(list)
    by_plant: dict[int, list[tuple[str, int, Period]]] = defaultdict(list)
    for each in Participation.objects.filter(point__in={wish.producer_id for wish in wishes}):
        plants[each.point_id, each.member_id].append(each)
    for each in Participation.objects.filter(
        point__number__in={wish.recipient for wish in wishes},
        point__direction=MeteringPoint.Direction.CONSUMPTION,
    ).select_related("point"):
        consumers[each.point.number].append(each)
    for wish in wishes:
        shared = _shared_days(wish, plants[wish.producer_id, wish.member_id], consumers[wish.recipient])
        by_plant[wish.producer_id] += [(wish.recipient, *each) for each in shared]

    wanted: dict[Start, Rest] = {}
    for producer_id, spans in by_plant.items():
        latest: dict[int, Start] = {}
        for community_id, period, numbers in _stretches(spans, sheets):
            start = latest.get(community_id)
            if not start or wanted[start] != (period.start, numbers):
                start = (period.start, community_id, producer_id)
                # A plant cannot start two gifts on one day, and the one that staff entered stands.
                while start in taken:
                    start = (start[0] + ONE_DAY, community_id, producer_id)
            if start[0] < period.end:
                latest[community_id], wanted[start] = start, (period.end, numbers)
    return wanted


def _shared_days(
    wish: GiftWish, plant: Sequence[Participation], consumer: Sequence[Participation]
) -> list[tuple[int, Period]]:
    """Where and when both points take part. A wish serves the first holder whom it reaches, and no other."""
    shared = sorted(
        (period, ours.community_id, theirs.member_id)
        for ours in plant
        for theirs in consumer
        if ours.community_id == theirs.community_id and (period := wish.period & ours.period & theirs.period)
    )
    return [(community_id, period) for period, community_id, holder in shared if holder == shared[0][2]]


def _stretches(
    spans: Sequence[tuple[str, int, Period]], sheets: Sequence[ZeroSheet]
) -> Iterator[tuple[int, Period, frozenset[str]]]:
    """Each community's recipients between any two changes. The oldest wishes get the sheet's places."""
    periods = [period for _number, _community_id, period in spans] + [sheet.period for sheet in sheets]
    for start, end in pairwise(sorted({day for period in periods for day in (period.start, period.end)})):
        places = next((sheet.max_recipients for sheet in sheets if start in sheet.period), 0)
        active = [(number, community_id) for number, community_id, period in spans if start in period]
        placed = list(dict.fromkeys(number for number, _community_id in active))[:places]
        for community_id in {community_id for number, community_id in active if number in placed}:
            numbers = frozenset(number for number in placed if (number, community_id) in active)
            yield community_id, Period(start, end), numbers
