"""A document's lines, sums and notes, arranged and worded for its PDF."""

from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _

from core import formats
from invoices.content import Content, Line, Part, Vat
from tariffs.charges import Charge, Tax
from tariffs.charges import Kind as ChargeKind
from tariffs.labels import describe

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Row:
    description: str
    period: str  # empty where it is the document's
    quantity: str
    unit_price: str
    vat_rate: str
    amount_eur: Decimal


@dataclass(frozen=True)
class Section:
    """One table of lines. In a reversed one the quantities and amounts are negated."""

    title: str
    is_credit: bool
    rows_by_point: list[tuple[str, list[Row]]]
    net_eur: Decimal
    vat: list[Vat]
    gross_eur: Decimal

    @property
    def owed_eur(self) -> Decimal:
        return -self.gross_eur if self.is_credit else self.gross_eur


@dataclass(frozen=True)
class Reserve:
    amount_eur: Decimal  # by which this document changes what is blocked
    only_row: Row | None  # one line fits beside the total; more get tables of their own
    sections: list[Section]


def sections(content: Content) -> list[Section]:
    """The parts that make up the total: first what is reversed, then what is stated."""
    marks = _marks(content)
    invoice, credit = _("Invoice"), _("Credit note")
    parts = [
        (invoice, content.reverses.invoice, -1, False),
        (credit, content.reverses.credit, -1, True),
        (invoice, content.statement.invoice, 1, False),
        (credit, content.statement.credit, 1, True),
    ]
    return [
        _section(content, name, part, sign, marks, is_credit=is_credit)
        for name, part, sign, is_credit in parts
        if part.lines
    ]


def reserve(content: Content) -> Reserve | None:
    before, now = content.reverses.blocked, content.statement.blocked
    tables = [
        _section(content, _("Tax reserve"), part, sign, {})
        for part, sign in ((before, -1), (now, 1))
        if part.lines
    ]
    if not tables:
        return None
    amount_eur = now.gross_eur - before.gross_eur
    if len(before.lines) + len(now.lines) > 1:
        return Reserve(amount_eur, None, tables)
    [(_point, [row])] = tables[0].rows_by_point
    return Reserve(amount_eur, row, [])


def vat_differences(content: Content) -> list[tuple[str, Decimal]]:
    """By how much a correction or cancellation changes the VAT, per part and rate."""
    if not content.refers_to:
        return []
    differences = []
    for label, before, now in (
        (_("Change in the invoice’s %(rate)s VAT"), content.reverses.invoice, content.statement.invoice),
        (_("Change in the credit note’s %(rate)s VAT"), content.reverses.credit, content.statement.credit),
    ):
        by_rate = {rate.percent: rate.vat_eur for rate in now.vat}
        for rate in before.vat:
            by_rate[rate.percent] = by_rate.get(rate.percent, Decimal(0)) - rate.vat_eur
        differences += [(label % {"rate": formats.percent(rate)}, eur) for rate, eur in by_rate.items()]
    return differences


def notes(content: Content) -> list[str]:
    """The tax notes, each behind the mark that its lines carry."""
    marks = _marks(content)
    return [f"{marks.get(note.tax, '')} {note.text}".strip() for note in content.notes if note.text]


def _marks(content: Content) -> dict[Tax, str]:
    used = {
        line.charge.tax
        for statement in (content.reverses, content.statement)
        for line in statement.invoice.lines + statement.credit.lines
    }
    noted = dict.fromkeys(note.tax for note in content.notes if note.text and note.tax in used)
    return {tax: str(position).translate(_RAISED) for position, tax in enumerate(noted, 1)}


def _section(
    content: Content, name: str, part: Part, sign: int, marks: dict[Tax, str], *, is_credit: bool = False
) -> Section:
    if sign < 0:
        name = _("%(part)s, reversed") % {"part": name}
    elif content.kind.reverses:
        name = _("%(part)s, restated") % {"part": name}
    rows: dict[str, list[Row]] = {}
    for line in part.lines:
        rows.setdefault(line.point, []).append(_row(content, line, sign, marks.get(line.charge.tax, "")))
    vat = [Vat(rate.percent, sign * rate.net_eur, sign * rate.vat_eur) for rate in part.vat]
    return Section(name, is_credit, list(rows.items()), sign * part.net_eur, vat, sign * part.gross_eur)


def _row(content: Content, line: Line, sign: int, mark: str) -> Row:
    charge = line.charge
    quantity, unit_price = quantity_and_price(charge, sign * line.quantity)
    whole_period = (line.first_day, line.last_day) == (content.first_day, content.last_day)
    return Row(
        description=describe(charge) + (formats.NO_BREAK + mark if mark else ""),
        period="" if whole_period else formats.days(line.first_day, line.last_day),
        quantity=quantity,
        unit_price=unit_price,
        vat_rate=formats.percent(charge.vat_percent) if charge.vat_percent else "",
        amount_eur=sign * line.amount_eur,
    )


def quantity_and_price(charge: Charge, quantity: Decimal) -> tuple[str, str]:
    if charge.kind not in (ChargeKind.BASE_FEE, ChargeKind.MEMBERSHIP_FEE):
        return formats.kwh(quantity), formats.cents(charge.unit_price_ct)
    count = formats.number(quantity)
    if charge.kind == ChargeKind.BASE_FEE:
        count = (_("%(count)s month") if abs(quantity) == 1 else _("%(count)s months")) % {"count": count}
    return count, formats.cents_in_euros(charge.unit_price_ct)
