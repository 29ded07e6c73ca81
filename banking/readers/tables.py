"""Statements that come as a table: a known bank's export, or any other whose columns staff have mapped."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.utils.translation import gettext as _

from banking.readers.layouts import HEADED, UNHEADED, Layout, headed
from banking.readers.payments import Payment, Report, booking_day, cents_ueur, compact, identifier
from core import limits
from core.cells import BadCell, Cell, day_comes_first, decimal_mark, parse_decimal, text_of
from core.errors import BadFile
from core.headers import Record, Table, fold
from core.tables import read_sheets

_RETURNED = re.compile(r"\b(r(ü|ue)ck(lastschrift|leitung|buchung)|retourbuchung|storno)", re.IGNORECASE)
_SIGNS = {
    **dict.fromkeys(("s", "soll", "d", "dbit", "debit", "ausgang", "belastung", "lastschrift"), -1),
    **dict.fromkeys(("h", "haben", "c", "crdt", "credit", "eingang", "gutschrift"), 1),
}


class UnknownLayout(BadFile):
    """A table that can be read once its columns are mapped."""


def read_table(name: str, content: bytes, mappings: Mapping[str, Mapping[str, str]]) -> list[Report]:
    mapped = [
        Layout(title, headed({key: [heading] for key, heading in headings.items()}, *headings))
        for title, headings in sorted(mappings.items(), key=lambda each: -len(each[1]))
    ]
    for sheet in read_sheets(name, content, most_cells=limits.MOST_LIST_CELLS):
        for layout in (*HEADED, *mapped, *UNHEADED):
            if table := layout.find(name, sheet):
                table.require([])
                return _reports(layout, table)
    cause = _(
        "This is no statement in a known layout. Export it as camt.053, or map its columns once: in the "
        "admin, or with [[bank_columns]] in the set-up file."
    )
    raise UnknownLayout(name, "", cause)


def _reports(layout: Layout, table: Table) -> list[Report]:
    mark = decimal_mark(map(_bare, table.distinct("amount", "amount_out")))
    day_first = day_comes_first(table.distinct("day"))
    by_account: dict[str, list[tuple[Record, Payment]]] = defaultdict(list)
    undated = 0
    for record in table.records():
        if not text_of(record["day"]):
            undated += 1
            continue
        payment = _payment(record, mark, day_first)
        layout.unpack(payment, record)
        payment.is_return = bool(_RETURNED.search(f"{payment.text} {payment.reference}"))
        if len(iban := compact(text_of(record["own_iban"]))) > 34:
            raise record.problem("own_iban", _("The statement names no account."))
        by_account[iban].append((record, payment))
    return [
        Report(
            layout.name,
            iban or _own_side(rows),
            _with_batches(rows),
            {text_of(record["currency"]).upper().replace("€", "EUR") or "EUR" for record, _each in rows},
            unbooked=0 if position else undated,
        )
        for position, (iban, rows) in enumerate(by_account.items() or [("", [])])
    ]


def _payment(record: Record, mark: str, day_first: bool | None) -> Payment:
    with _at(record, "day"):
        day = booking_day(record["day"], day_first)
    return Payment(
        day,
        _amount_ueur(record, mark),
        partner_name=text_of(record["partner_name"]),
        partner_iban=compact(text_of(record["partner_iban"])),
        text=text_of(record["text"]),
        reference=text_of(record["reference"]),
        bank_reference=identifier(text_of(record["bank_reference"])),
        end_to_end_id=identifier(text_of(record["end_to_end_id"])),
        mandate_id=text_of(record["mandate_id"]),
    )


def _amount_ueur(record: Record, mark: str) -> int:
    total = 0
    for key in [key for key in ("amount", "amount_out") if text_of(record[key])] or ["amount"]:
        with _at(record, key):
            amount = cents_ueur(parse_decimal(_bare(record[key]), mark))
        total += amount if key == "amount" else -abs(amount)
    if "direction" not in record.table.columns:
        return total
    if not (sign := _SIGNS.get(fold(record["direction"]))):
        raise record.problem("direction", _("This must say debit or credit, such as S or H."))
    return sign * abs(total)


def _bare(cell: Cell) -> Cell:
    """The amount without a euro sign, and with a trailing minus in front."""
    if not isinstance(cell, str):
        return cell
    text = re.sub(r" ?(€|EUR) ?", "", text_of(cell), flags=re.IGNORECASE)
    return f"-{text[:-1]}" if text.endswith("-") and text[-2:-1].isdigit() else text


def _own_side(rows: list[tuple[Record, Payment]]) -> str:
    """Where both parties are listed, the account is the one that is never the partner."""
    sides = (record["payee_iban" if each.amount_ueur > 0 else "payer_iban"] for record, each in rows)
    ibans = {iban for side in sides if re.fullmatch(r"[A-Z]{2}\w{13,32}", iban := compact(text_of(side)))}
    return ibans.pop() if len(ibans) == 1 else ""


def _with_batches(rows: list[tuple[Record, Payment]]) -> list[Payment]:
    """A batch that is listed both as its total and as its items is one entry."""
    batches = defaultdict(list)
    for record, payment in rows:
        if batch := text_of(record["batch"]):
            batches[batch, payment.amount_ueur > 0].append((record, payment))
    contained: set[Payment] = set()
    for listed in batches.values():
        totals = [each for record, each in listed if not text_of(record["item"])]
        if len(totals) != 1:
            whole = sum(each.amount_ueur for _record, each in listed)
            totals = [
                each for _record, each in listed if 2 * each.amount_ueur == whole and not each.partner_iban
            ]
        if len(totals) == 1:
            items = [each for _record, each in listed if each is not totals[0]]
            contained.update(items)
            if sum(item.amount_ueur for item in items) == totals[0].amount_ueur:
                totals[0].items = items
    return [payment for _record, payment in rows if payment not in contained]


@contextmanager
def _at(record: Record, key: str) -> Iterator[None]:
    try:
        yield
    except BadCell as fault:
        raise record.problem(key, str(fault)) from None
