"""Tells a tariff's members of changed terms, and of each quarter's index price."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import translation
from django.utils.translation import gettext as _

from core import history
from core.days import ONE_DAY, Period
from core.errors import Refused
from members.mail import Composer, Mail, queue_all, unless_by_post
from members.models import Member
from meteringpoints.models import Participation
from tariffs.describing import describe
from tariffs.models import MarketPrice, Sheet
from tariffs.notice import changes_terms
from tariffs.pricing import PriceBook, Unpriced


@dataclass(frozen=True)
class Announced:
    sheet: Sheet
    first_day: date
    is_index_price: bool
    mailed: int
    not_mailed: int  # members without an address, or who get letters


def needs_announcing(sheet: Sheet) -> bool:
    """False for a tariff's first sheet, and for one that merely continues the sheet before it."""
    previous = Sheet.objects.filter(tariff=sheet.tariff_id, first_day__lt=sheet.first_day).last()
    return previous is not None and changes_terms(previous, sheet)


def announce_due(today: date, reason: str = "") -> list[Announced]:
    """Announce what has not been yet. The mails leave with the next `send_due`."""
    waiting = Sheet.objects.filter(announced_on=None, first_day__gt=today).select_related("tariff")
    done = [announce_sheet(sheet, today=today, reason=reason) for sheet in waiting if needs_announcing(sheet)]
    for price in MarketPrice.objects.filter(first_day__gte=Period.quarter_of(today).start):
        sheets = Sheet.objects.overlapping(price.period & Period(today)).filter(price_ct=None)
        done += [_announce_price(sheet, price) for sheet in sheets.select_related("tariff")]
    return [each for each in done if each.mailed or each.not_mailed or not each.is_index_price]


@transaction.atomic
def announce_sheet(sheet: Sheet, *, today: date, reason: str = "") -> Announced:
    """Queue the mails and note the day, from which the special right of notice runs. Once only."""
    if sheet.first_day <= today:
        raise Refused(_("%(sheet)s has already begun and cannot be announced.") % {"sheet": sheet})
    if not history.update(Sheet.objects.filter(pk=sheet.pk, announced_on=None), announced_on=today):
        return Announced(sheet, sheet.first_day, False, 0, 0)
    sheet.announced_on = today
    participations = Participation.objects.overlapping(sheet.period)
    quarter = Period.quarter_of(sheet.first_day).start
    is_priced = MarketPrice.objects.filter(first_day=quarter).exists()
    # With the quarter's price in it, this mail also stands for the one about that price.
    key = _key(sheet, quarter if is_priced else None) + "terms:"
    return _mail(sheet, sheet.first_day, participations, key, {"reason": reason})


def _key(sheet: Sheet, quarter: date | None) -> str:
    return f"sheet:{sheet.pk}:{quarter or 'unpriced'}:"


def _announce_price(sheet: Sheet, price: MarketPrice) -> Announced:
    days = sheet.period & price.period
    # Whoever starts with this price has seen it on joining.
    participations = Participation.objects.overlapping(days).filter(first_day__lt=days.start)
    key = _key(sheet, price.first_day)
    return _mail(sheet, days.start, participations, key, {"market_price": price, "last_day": days.last_day})


def _mail(
    sheet: Sheet, day: date, participations: QuerySet[Participation], key: str, context: dict[str, Any]
) -> Announced:
    members = Member.objects.filter(pk__in=participations.filter(tariff=sheet.tariff).values("member"))
    told = Mail.objects.filter(key__startswith=key, member__isnull=False).values("member")
    book, composer = PriceBook(Period.inclusive(day - ONE_DAY, day)), Composer()
    try:
        old_price_ct = book.price_ct(book.sheet(sheet.tariff_id, day - ONE_DAY), day - ONE_DAY)
    except Unpriced:
        old_price_ct = None
    with translation.override("de"):
        context = {**context, "sheet": sheet, "new": describe(sheet, day, book), "old_price_ct": old_price_ct}
    is_index_price = "market_price" in context
    template = "index_price" if is_index_price else "new_sheet"
    mails = [
        unless_by_post(composer.compose(f"{key}{member.pk}", member.email, template, context, member))
        for member in members.exclude(pk__in=told).order_by("pk")
    ]
    queue_all(mails)
    not_mailed = sum(mail.status == Mail.Status.SKIPPED for mail in mails)
    return Announced(sheet, day, is_index_price, len(mails) - not_mailed, not_mailed)
