"""A day's amount, line by line, from the terms that it was priced by."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from accounts.models import Entry
from billing.amounts import BLOCKED, MEMBER, book_day
from billing.models import DayCharge
from core import formats
from core.days import Period
from core.units import from_millionths
from invoices.pdf_sections import quantity_and_price
from members.models import Community, Member
from meteringpoints.models import MeteringPoint
from portal.pages.statement import Line, charges_of, previews
from tariffs.charges import Charge, Kind, Terms
from tariffs.labels import describe


class Item(NamedTuple):
    description: str
    formula: str
    amount_ueur: int  # gross; positive is the member's credit
    blocked_ueur: int


@dataclass(frozen=True)
class Calculation:
    """One point in one community. Without a charge, the day is no longer the member's."""

    point: MeteringPoint
    community: Community
    charge: DayCharge | None
    is_preview: bool
    items: list[Item]
    lines: list[Line]


def calculations(member: Member, day: date, lines: list[Line]) -> list[Calculation]:
    """`lines` are the day's postings."""
    period = Period.inclusive(day, day)
    posted = defaultdict(list)
    for line in lines:
        point, entry = line.posting.point, line.posting.entry
        if entry.kind == Entry.Kind.ENERGY and point and entry.community:
            posted[point, entry.community].append(line)
    charges = {
        (each.point, each.community): each
        for each in charges_of(member, period).select_related("point", "community", "terms")
    }
    unposted = set(previews(member, period))
    found = []
    for key in sorted({*charges, *posted}, key=lambda key: (key[0].direction, key[0].number, key[1].code)):
        charge = charges.get(key)
        found.append(Calculation(*key, charge, charge in unposted, _items(charge), posted[key]))
    return found


def _items(day: DayCharge | None) -> list[Item]:
    if day is None or day.terms is None or day.state == DayCharge.State.MISSING:
        return []
    terms = day.terms.terms
    return [_item(day, terms, charge) for charge in terms.charges]


def _item(day: DayCharge, terms: Terms, charge: Charge) -> Item:
    books = book_day(replace(terms, charges=(charge,)), day.day, day.shared_ukwh, day.gifted_ukwh)
    quantity = from_millionths(charge.kind.quantity(day.day, day.shared_ukwh, day.gifted_ukwh))
    shown, price = quantity_and_price(charge, quantity)
    if charge.kind is not Kind.BASE_FEE:  # An invoice rounds to watt hours; a day does not.
        shown = f"{formats.number(quantity)}{formats.NO_BREAK}kWh"
    formula = f"{shown} × {price}"
    if charge.vat_percent:
        formula = _("%(net)s + %(rate)s VAT") % {"net": formula, "rate": formats.percent(charge.vat_percent)}
    return Item(describe(charge), formula, books[MEMBER], books[BLOCKED])
