"""The banks' CSV exports: how each is recognised, and what is packed into its texts."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from banking.readers.payments import Payment, compact, identifier, joined
from core.cells import BadCell, Cell, parse_date, text_of
from core.headers import Aliases, Record, Table, find_table
from core.tables import Sheet

_IBAN = r"[A-Z]{2}[0-9]{2}[0-9A-Z]{11,30}"
_MOST_TITLE_ROWS = 50


@dataclass(frozen=True)
class Layout:
    name: str
    find: Callable[[str, Sheet], Table | None]
    unpack: Callable[[Payment, Record], None] = lambda _payment, _record: None


def headed(aliases: Aliases, *required: str) -> Callable[[str, Sheet], Table | None]:
    def find(name: str, sheet: Sheet) -> Table | None:
        # The prefix keeps a column that happens to be called like a key from being taken for it.
        table = find_table(name, sheet, {f"key {key}": each for key, each in aliases.items()})
        if not table:
            return None
        columns = {key.removeprefix("key "): index for key, index in table.columns.items()}
        found = Table(name, sheet, table.header_row, columns, table.doubled)
        return found if set(required) <= set(columns) else None

    return find


class _Unheaded(Table):
    @property
    def headings(self) -> list[Cell]:
        names = {index: key for key, index in self.columns.items()}
        return [names.get(index, "-") for index in range(len(self.sheet.rows[0]))]


def _is_date(cell: Cell) -> bool:
    try:
        parse_date(cell, day_first=True)
    except BadCell:
        return False
    return True


def _unheaded(*keys: str) -> Callable[[str, Sheet], Table | None]:
    """Columns by position, told by where the two dates and the currency stand."""

    def find(name: str, sheet: Sheet) -> Table | None:
        for row, cells in enumerate(sheet.rows[:_MOST_TITLE_ROWS]):
            filled = [index for index, cell in enumerate(cells) if text_of(cell)]
            if len(filled) < 4 or not any(map(_is_date, cells)):
                continue
            first = dict(zip(keys, cells[filled[0] :], strict=False))
            fits = re.fullmatch("[A-Za-z]{3}", text_of(first.get("currency", ""))) and all(
                _is_date(first[key]) for key in ("day", "value_day")
            )
            columns = {key: index for index, key in enumerate(first, filled[0])}
            return _Unheaded(name, sheet, row - 1, columns, []) if fits else None
        return None

    return find


_RAIFFEISEN_LABEL = re.compile(
    r"\b((?:IBAN |BIC )?(?:Auftraggeber|Zahlungsempfänger|Empfänger)|Verwendungszweck|Zahlungsreferenz"
    r"|Auftraggeberreferenz|Empfänger-Kennung|Kundendaten|Mandat):",
    re.IGNORECASE,
)


def _unpack_raiffeisen(payment: Payment, _record: Record) -> None:
    lead, *parts = (part.strip() for part in _RAIFFEISEN_LABEL.split(payment.text))
    found: dict[str, list[str]] = {}
    for label, value in zip(parts[::2], parts[1::2], strict=True):
        found.setdefault(label.lower().replace("zahlungsempf", "empf"), []).append(value)

    def under(*labels: str) -> list[str]:
        return [value for label in labels for value in found.get(label, [])] or [""]

    roles = ["auftraggeber", "empfänger"][:: 1 if payment.amount_ueur > 0 else -1]
    role = next((each for each in roles if each in found), roles[0])
    # The payer's own words stand between the name and the IBAN, and may look like labels.
    payment.partner_name = under(role)[0]
    iban = re.match(_IBAN, under(f"iban {role}")[-1].upper())
    payment.partner_iban = iban[0] if iban else ""
    payment.text = joined(lead, *under("verwendungszweck", "kundendaten"))
    payment.reference = joined(*under("zahlungsreferenz"))
    payment.end_to_end_id = identifier(under("auftraggeberreferenz")[-1])
    payment.mandate_id = under("mandat")[-1]


_EASYBANK = re.compile(
    rf"(?P<before>.*)\b(?P<number>[A-Z]{{2}}/[0-9]{{9}})\b[ |]*"
    rf"(?:(?:[A-Z]{{6}}[0-9A-Z]{{2,5}} )?(?P<iban>{_IBAN})\b ?(?P<name>[^|]*))?(?P<after>.*)"
)


def _unpack_easybank(payment: Payment, _record: Record) -> None:
    if parts := _EASYBANK.fullmatch(payment.text):
        payment.bank_reference = parts["number"]
        payment.partner_iban, payment.partner_name = parts["iban"] or "", (parts["name"] or "").strip()
        payment.text = joined(parts["before"].strip(" |"), parts["after"].strip(" |"))


def _unpack_oberbank(payment: Payment, record: Record) -> None:
    role = "payer" if payment.amount_ueur > 0 else "payee"
    payment.partner_name = text_of(record[role])
    payment.partner_iban = compact(text_of(record[f"{role}_iban"]))
    payment.text = payment.text or text_of(record["summary"])


_COMMON = {"day": ["Buchungsdatum"], "amount": ["Betrag"], "currency": ["Währung"]}
_GEORGE = _COMMON | {
    "own_iban": ["Eigene IBAN"],
    "partner_name": ["Partnername"],
    "partner_iban": ["Partner IBAN"],
    "text": ["Buchungs-Details", "Buchungs-Info"],
    "reference": ["Zahlungsreferenz"],
    "bank_reference": ["Buchungsreferenz"],
    "end_to_end_id": ["Auftraggeber-Referenz"],
    "mandate_id": ["Mandats ID"],
    "batch": ["(Sammel-) Überweisung ID"],
    "item": ["Enthaltene Überweisung ID"],
}
_OBERBANK = _COMMON | {
    "payer": ["Auftraggebername"],
    "payer_iban": ["Auftraggeber IBAN/Kto.Nr."],
    "payee": ["Empfängername"],
    "payee_iban": ["Empfänger IBAN/Kto.Nr."],
    "summary": ["Text"],
    "text": ["Verwendungszweck"],
}

HEADED = (
    Layout("George Business", headed(_GEORGE, "day", "amount", "batch")),
    Layout("George", headed(_GEORGE, "day", "amount", "partner_name", "text")),
    Layout("George", headed(_GEORGE, "day", "amount", "partner_name", "partner_iban")),
    Layout("Oberbank", headed(_OBERBANK, "day", "amount", "payer_iban", "payee_iban"), _unpack_oberbank),
)
UNHEADED = (
    # The timestamp is all that tells two equal payments apart.
    Layout(
        "Raiffeisen",
        _unheaded("day", "text", "value_day", "amount", "currency", "bank_reference"),
        _unpack_raiffeisen,
    ),
    Layout(
        "easybank", _unheaded("own_iban", "text", "day", "value_day", "amount", "currency"), _unpack_easybank
    ),
)
