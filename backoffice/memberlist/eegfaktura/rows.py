"""Turns the cells of an EEGFaktura table into the values of our own list. Asks no database."""

import re
from collections import defaultdict
from datetime import date
from itertools import pairwise

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from backoffice.memberlist import reading
from backoffice.memberlist.options import Notes
from backoffice.memberlist.reading import Row
from core import cells, identifiers
from core.cells import BadCell, Cell, text_of
from core.days import ONE_DAY
from core.headers import Record, Table, fold
from members.models import Member
from meteringpoints.models import MeteringPoint, TaxStatus

_ACTIVE = {"active", "activated", "registered", "aktiv"}
_ENDED = {"inactive", "inaktiv"}
_NOT_ACTIVE = _ENDED | {
    "new", "init", "pending", "approved", "rejected", "revoked", "invalid", "archived", "aborted", "restore",
    "warn", "inanmeldung",
}  # fmt: skip
# EEGFaktura does not check these, and none is needed for billing.
_UNCHECKED = {
    "iban": identifiers.clean_iban,
    "uid": identifiers.clean_uid,
    "email": lambda text: reading.fitting(Member, "email", text),
}
_TEXTS = {
    **dict.fromkeys(("name", "company", "first_name", "last_name", "register_number"), Member),
    "site": MeteringPoint,
}


def read(table: Table, active_from: date | None, today: date, notes: Notes) -> list[Row]:
    """The rows to take over. Their `member` may be missing, and `community` and `tariff` are not ours yet."""
    for record in reading.records_of(table):
        if _is_taken(record, active_from, notes):
            _tidy(record, notes)
        else:
            table.sheet.rows[record.row] = [""] * len(table.headings)
    rows = reading.read_rows(table, list(table.records()), ("metering_point",), notes)
    for row in rows:
        row.values.setdefault("direction", MeteringPoint.Direction.CONSUMPTION.value)
        row.values.setdefault("active_from", active_from or date(today.year, 1, 1))
        _name_and_site(row, notes)
        _tax_status(row, notes)
    rows = _from_the_move(rows, active_from, notes)
    if rows and not active_from:
        note = _(
            "No day of the move is given (--active-from), so billing starts as far back as %(day)s, also for "
            "days that EEGFaktura has invoiced."
        )
        notes.warnings.append(note % {"day": min(row.values["active_from"] for row in rows)})
    return rows


def day_in(cell: Cell) -> date | None:
    try:
        return cells.parse_date(cell)
    except BadCell:
        return None


def _is_taken(record: Record, active_from: date | None, notes: Notes) -> bool:
    if "point_status" in record.table.columns and fold(record["point_status"]) not in _ACTIVE | _NOT_ACTIVE:
        cause = _("“%(text)s” is not a status such as ACTIVE or NEW.")
        notes.refuse(record, "point_status", cause % {"text": text_of(record["point_status"])[:60]})
        return False
    last_day = day_in(record["active_to"])
    # Who has left since the move still has days to be billed.
    left_since = active_from and last_day and active_from <= last_day and last_day.year < 2100
    for key in ("point_status", "member_status"):
        status = fold(record[key])
        if status and status not in _ACTIVE and not (left_since and status in _ENDED):
            _skip(record, key, _("its status is %(status)s") % {"status": text_of(record[key])[:60]}, notes)
            return False
    return True


def _skip(record: Record, key: str, cause: str, notes: Notes) -> None:
    names = {"point": text_of(record["metering_point"])[:60], "cause": cause}
    notes.skipped.append(str(record.problem(key, _("%(point)s is left out: %(cause)s.") % names)))
    if re.search("[1-9]", text_of(record["opening_balance"])):
        notes.refuse(record, "opening_balance", _("This row is left out, so its balance would be lost."))


def _tidy(record: Record, notes: Notes) -> None:
    def put(key: str, cell: Cell) -> None:
        if key in record.table.columns:
            record.table.sheet.rows[record.row][record.table.columns[key]] = cell

    if re.fullmatch(r"(0([.,]0*)?)? ?%?", text_of(record["factor"])):
        put("factor", "100 %")
    # A date that was never set is exported as the year 1.
    dates = (record[key] for key in ("active_from", "registered"))
    put("active_from", next((cell for cell in dates if not re.match(r"$|0001-", text_of(cell))), ""))
    if text_of(record["active_to"]).startswith("0001-"):
        put("active_to", "")
    first, *others = re.findall(r"[^;\s][^;]*", text_of(record["email"])) or [""]
    put("email", first)
    if others:
        notes.warn(record, "email", _("Only the first e-mail address is taken."))
    for key, check in _UNCHECKED.items():
        try:
            if text := reading.filled(record, key):
                check(text)
        except ValidationError as fault:
            notes.warn(record, key, f"{fault.messages[0]} {_('The cell is left out.')}")
            put(key, "")


def _joined(record: Record, *keys: str) -> str:
    return " ".join(filter(None, (reading.filled(record, key) for key in keys)))


def _is_business(record: Record) -> bool:
    return fold(record["role"]) == "business"


def _name_and_site(row: Row, notes: Notes) -> None:
    record = row.record
    first, last = _joined(record, "name1"), _joined(record, "name2")
    if not (first or last):
        notes.refuse(record, "name1", _("This cell must not be empty."))
    if _is_business(record):
        name = _joined(record, "name1", "name2")
        texts = {"name": name, "company": name}
    else:
        if not first:
            last, _space, first = last.partition(" ")
        # The export joins the titles before and after the name. Those before it are abbreviated with a dot.
        titles = re.findall(r"[^,\s][^,]*", _joined(record, "titles"))
        leading = [title for title in titles if re.search(r"\.$|^(DI|Dr|Mag|Ing|Prof)\b", title)]
        before = " ".join(filter(None, [_joined(record, "title_before"), *leading, first, last]))
        after = [_joined(record, "title_after"), *(title for title in titles if title not in leading)]
        texts = {"name": ", ".join(filter(None, [before, *after])), "first_name": first, "last_name": last}
    texts["register_number"] = _joined(record, "register_number")
    of = "site_" if "site_street" in record.table.columns else ""
    street = " ".join(text_of(record[f"{of}{key}"]) for key in ("street", "house_number")).strip()
    town = f"{row.values.get(f'{of}postcode', '')} {_joined(record, f'{of}town')}".strip()
    texts["site"] = ", ".join(filter(None, [street, town]))
    for key, text in texts.items():
        try:
            if text:
                row.values[key] = reading.fitting(_TEXTS[key], key, text)
        except ValidationError as fault:
            notes.refuse(record, key, fault.messages[0])


def _tax_status(row: Row, notes: Notes) -> None:
    feeds_in = row.values["direction"] == MeteringPoint.Direction.GENERATION
    if not feeds_in or not _is_business(row.record) or "tax_status" in row.values:
        return
    if "uid" in row.values:
        row.values["tax_status"] = TaxStatus.Status.BUSINESS.value
        note = _("The plant is taxed as a business. Check that its holder is no farmer or small business.")
    else:
        note = _("This business has no UID, so its plant is taxed like a private one.")
    notes.warn(row.record, "role", note)


def _from_the_move(rows: list[Row], active_from: date | None, notes: Notes) -> list[Row]:
    """Gives a day that two holders share to the new one, and cuts off the days before the move."""
    by_point = defaultdict(list)
    for row in sorted(
        rows, key=lambda row: (row.values["active_from"], row.values.get("active_to") or date.max)
    ):
        by_point[row.values["metering_point"]].append(row)
    inverted = {row.record.row for row in rows if _has_no_day(row)}  # These are refused later.
    for spans in by_point.values():
        for old, new in pairwise(spans):
            day = new.values["active_from"]
            if old.values.get("active_to") == day and old.values != new.values:
                old.values["active_to"] = day - ONE_DAY
                note = _("Row %(number)d starts on the same day, so this one ends a day earlier.")
                notes.warn(old.record, "active_to", note % {"number": new.record.row + 1})
    taken = []
    for row in rows:
        row.values["active_from"] = max(row.values["active_from"], active_from or date.min)
        if _has_no_day(row) and row.record.row not in inverted:
            _skip(row.record, "active_to", _("it has no day left to bill"), notes)
        else:
            taken.append(row)
    return taken


def _has_no_day(row: Row) -> bool:
    return (row.values.get("active_to") or date.max) < row.values["active_from"]
