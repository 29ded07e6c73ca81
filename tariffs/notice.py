"""Notice periods. Callers use `billing.notice`, which supplies the kWh."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from core import formats
from core.days import ONE_DAY, Period, add_months
from meteringpoints.models import Participation
from tariffs.models import NoticeTier, Sheet
from tariffs.pricing import PriceBook, Unpriced


@dataclass(frozen=True)
class Notice:
    last_day: date
    months: int | None  # None where the last day does not come from a period in months
    reason: str
    lacks_agreement: bool = False  # the sheet asks for an individual period, and none is recorded


def earliest_last_day(
    participation: Participation, *, today: date, mean_monthly_kwh: Decimal | None
) -> Notice:
    """For notice given today: to leave, to lower the factor or to end a gift."""
    stay = _stay(participation)
    if (months := participation.notice_months) is not None:
        notice = _in_months(months, today, _("This period was agreed individually."))
    else:
        sheets = list(Sheet.objects.filter(tariff=participation.tariff_id).order_by("first_day"))
        day = max(today, participation.first_day)
        # A sheet's notice terms outlast it until the next one starts.
        sheet = next((each for each in reversed(sheets) if each.first_day <= day), None)
        notice = _by_sheet(sheet or next(iter(sheets), Sheet()), participation, mean_monthly_kwh, today)
        special = _special(sheets, stay, today)
        if special and special.last_day < notice.last_day:
            notice = replace(special, lacks_agreement=notice.lacks_agreement)
    if notice.last_day < stay.start:
        reason = _("The participation starts on %(day)s and can end with that month.")
        notice = Notice(Period.month_of(stay.start).last_day, None, reason % {"day": formats.day(stay.start)})
    if stay.last_day < notice.last_day:
        reason = _("The last day of this participation is already set: %(day)s.")
        notice = Notice(stay.last_day, None, reason % {"day": formats.day(stay.last_day)})
    return notice


def _stay(participation: Participation) -> Period:
    """The holder's unbroken time in the community, across changes of tariff or factor."""
    spans = Participation.objects.filter(
        point=participation.point_id, member=participation.member_id, community=participation.community_id
    )
    periods = sorted(span.period for span in spans)
    start, end = participation.period.start, participation.period.end
    for period in periods:
        end = period.end if period.start == end else end
    for period in reversed(periods):
        start = period.start if period.end == start else start
    return Period(start, end)


def _in_months(months: int, today: date, why: str = "") -> Notice:
    if months:
        period = ngettext(
            "The notice period is %(count)d month, to the end of a month.",
            "The notice period is %(count)d months, to the end of a month.",
            months,
        ) % {"count": months}
    else:
        period = _("Notice can be given to the end of any month.")
    return Notice(add_months(today, months + 1) - ONE_DAY, months, f"{period} {why}".strip())


def _by_sheet(sheet: Sheet, participation: Participation, mean_kwh: Decimal | None, today: date) -> Notice:
    """The longest period among the tiers that the point reaches, or else the sheet's own."""
    capacity_kw = participation.point.capacity_kw
    tiers = list(sheet.notice_tiers.all()) if sheet.pk else []
    reached = [(tier, why) for tier in tiers if (why := _why_reached(tier, capacity_kw, mean_kwh))]
    fixed = [(tier.months, why) for tier, why in reached if tier.months is not None]
    months, why = max(fixed, default=(sheet.notice_months, ""))
    notes = [why]
    if capacity_kw is None and any(tier.from_monthly_kwh is None for tier in tiers):
        notes.append(_("The plant's capacity is not recorded, and a large plant may have a longer period."))
    unagreed = [why for tier, why in reached if tier.individual]
    if unagreed:
        notes += [unagreed[0], _("The tariff asks for an individually agreed period, but none is recorded.")]
    notice = _in_months(months, today, " ".join(filter(None, notes)))
    return replace(notice, lacks_agreement=bool(unagreed))


def _why_reached(tier: NoticeTier, capacity_kw: Decimal | None, mean_kwh: Decimal | None) -> str:
    """Blank if the point stays under the tier's threshold."""
    if tier.from_kw is not None and capacity_kw is not None and capacity_kw >= tier.from_kw:
        return _("The plant has %(kw)s kW or more.") % {"kw": formats.number(tier.from_kw)}
    if tier.above_kw is not None and capacity_kw is not None and capacity_kw > tier.above_kw:
        return _("The plant has more than %(kw)s kW.") % {"kw": formats.number(tier.above_kw)}
    if tier.from_monthly_kwh is not None and mean_kwh is not None and mean_kwh >= tier.from_monthly_kwh:
        why = _("The mean of the last full months is %(mean)s kWh a month, so %(limit)s kWh are reached.")
        return why % {"mean": formats.number(mean_kwh, 0), "limit": formats.number(tier.from_monthly_kwh)}
    return ""


def _special(sheets: list[Sheet], stay: Period, today: date) -> Notice | None:
    """Open from the announcement until the sheet starts, and at least for as many days as the notice has."""
    for old, new in pairwise(sheets):
        if new.announced_on is None or new.first_day not in Period(stay.start + ONE_DAY, stay.end):
            continue
        days = timedelta(new.special_notice_days)
        is_open = new.announced_on <= today <= max(new.first_day - ONE_DAY, new.announced_on + days)
        if is_open and changes_terms(old, new):
            reason = _(
                "New terms from %(start)s were announced on %(announced)s, "
                "so a special notice period of %(days)d days applies."
            ) % {
                "start": formats.day(new.first_day),
                "announced": formats.day(new.announced_on),
                "days": new.special_notice_days,
            }
            return Notice(today + days, None, reason)
    return None


def changes_terms(old: Sheet, new: Sheet) -> bool:
    if old.terms() != new.terms():
        return True
    book = PriceBook(new.period)
    try:
        return book.price_ct(old, old.period.last_day) != book.price_ct(new, new.first_day)
    except Unpriced:
        return False
