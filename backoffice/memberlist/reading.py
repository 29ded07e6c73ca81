"""Reads the rows of a member list into checked values. Knows the models' fields, but asks no database."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache, partial
from itertools import islice
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from accounts.manual import whole_cents_ueur
from backoffice.memberlist.options import Notes
from backoffice.memberlist.vocabulary import CHOICES
from core import cells, identifiers, limits
from core.cells import BadCell, Cell, text_of
from core.errors import BadFile, Refused
from core.headers import Record, Table, fold, keys_by_spelling
from core.units import plain
from members.models import Member
from meteringpoints.models import MeteringPoint, Participation

ADDRESS = ("name", "street", "postcode", "town")
MEMBER_FIELDS = (*ADDRESS, "email", "phone", "iban", "account_holder", "uid")
# With those that only an EEGFaktura workbook gives.
ALL_MEMBER_FIELDS = (*MEMBER_FIELDS, "company", "first_name", "last_name", "register_number")
POINT_FIELDS = ("direction", "site", "rid", "grid_level", "plant", "capacity_kw", "full_feed_in")
IN_EVERY_ROW = ("member", "metering_point", "direction", "community", "tariff", "active_from")
_PLANT_ONLY = ("plant", "capacity_kw", "full_feed_in", "tax_status")
_SPELLINGS = {key: keys_by_spelling(choices) for key, choices in CHOICES.items()}


@dataclass(frozen=True)
class Row:
    record: Record
    values: dict[str, Any]  # by column; an empty cell has no entry

    def says(self, key: str, subject: str) -> str:
        """The cause for refusing a later row that contradicts this one."""
        text = text_of(self.record[key]) if key == "opening_balance" else self.values[key]
        cause = _("Row %(number)d says “%(text)s” for %(subject)s.")
        return cause % {"number": self.record.row + 1, "text": text, "subject": subject}


def records_of(table: Table) -> list[Record]:
    records = list(islice(table.records(), limits.MOST_MEMBER_ROWS + 1))
    if not records:
        raise BadFile(table.file, table.sheet.title, _("The table has no rows below its headings."))
    if len(records) > limits.MOST_MEMBER_ROWS:
        cause = _("The list has more than %(limit)d rows. Split it by members.")
        raise BadFile(table.file, table.sheet.title, cause % {"limit": limits.MOST_MEMBER_ROWS})
    return records


def read_rows(table: Table, records: list[Record], required: Collection[str], notes: Notes) -> list[Row]:
    """The sound rows. The faults of the others go into the notes."""
    parsers = {key: cache(parser) for key, parser in _parsers(table).items() if key in table.columns}
    rows = []
    for record in records:
        values: dict[str, Any] = {}
        causes = {}
        for key, parse in parsers.items():
            if values.get("direction") == MeteringPoint.Direction.CONSUMPTION and key in _PLANT_ONLY:
                continue
            try:
                if text := filled(record, key):
                    cells.refuse_error_value(text)
                    values[key] = parse(text if key in ADDRESS else record[key])
                elif key in required:
                    causes[key] = _("This cell must not be empty.")
            except Refused as fault:
                causes[key] = str(fault)
            except ValidationError as fault:
                causes[key] = fault.messages[0]
        notes.faults += [(record, key, cause) for key, cause in causes.items()]
        if not causes:
            rows.append(Row(record, values))
    return rows


def filled(record: Record, key: str) -> str:
    """The cell's text, joined with the column that may hold its other half. A dash stands for nothing."""
    parts = {"name": ("first_name", "name"), "street": ("street", "house_number")}.get(key, (key,))
    return " ".join(text for part in parts if (text := text_of(record[part])) not in ("", "-", "–"))


def _parsers(table: Table) -> dict[str, Callable[[Cell], Any]]:
    numbers = table.distinct("capacity_kw", "factor", "static_share")
    mark = cells.decimal_mark(map(_without_unit, numbers), table.sheet.customary_mark)
    day = partial(
        _day, day_first=cells.day_comes_first(table.distinct("active_from", "active_to", "balance_on"))
    )
    money_mark = cells.decimal_mark(
        map(_without_currency, table.distinct("opening_balance")), table.sheet.customary_mark
    )
    return {
        "member": lambda cell: fitting(Member, "number", _digits_as_text(cell)),
        **{key: partial(_text, Member, key) for key in MEMBER_FIELDS},
        "postcode": _postcode,
        "site_postcode": _postcode,
        "email": lambda cell: fitting(Member, "email", text_of(cell).lower()),
        "iban": lambda cell: identifiers.clean_iban(text_of(cell)),
        "uid": lambda cell: identifiers.clean_uid(text_of(cell)),
        "metering_point": lambda cell: identifiers.clean_metering_point(text_of(cell)),
        **{key: partial(_choice, key) for key in CHOICES},
        "full_feed_in": lambda cell: _choice("full_feed_in", cell) == "yes",
        "site": partial(_text, MeteringPoint, "site"),
        "rid": _rid,
        "grid_level": _grid_level,
        "notice_months": _notice_months,
        "capacity_kw": lambda cell: fitting(MeteringPoint, "capacity_kw", _number(cell, mark)),
        "community": text_of,
        "tariff": text_of,
        "active_from": day,
        "balance_on": day,
        "opening_balance": lambda cell: whole_cents_ueur(
            cells.parse_decimal(_without_currency(cell), money_mark)
        ),
        "active_to": partial(_last_day, day),
        "factor": partial(_factor, mark=mark, fractions=_only_fractions(table, "factor", mark)),
        "static_share": partial(_share, mark=mark, fractions=_only_fractions(table, "static_share", mark)),
    }


def fitting(model: type[models.Model], name: str, value: Any) -> Any:
    field = model._meta.get_field(name)
    assert isinstance(field, models.Field)
    try:
        field.run_validators(value)
    except ValidationError as fault:
        raise ValidationError(f"“{str(value)[:60]}”: {fault.messages[0]}") from None
    return value


def _text(model: type[models.Model], name: str, cell: Cell) -> str:
    return fitting(model, name, text_of(cell))


def _digits_as_text(cell: Cell) -> str:
    text = text_of(cell)
    if isinstance(cell, date) or re.fullmatch(r"\d([.,]\d+)?E\+\d+", text, re.IGNORECASE):
        raise BadCell(_("The spreadsheet has changed this into “%(text)s”. Format the column as text."), cell)
    return re.sub(r"^(\d+)[.,]00?$", r"\1", text)


def _postcode(cell: Cell) -> str:
    # A number format with thousands shows 8010 as 8.010.
    return fitting(Member, "postcode", re.sub(r"^(\d)[ .,'](\d{3})$", r"\1\2", _digits_as_text(cell)))


def _choice(key: str, cell: Cell) -> str:
    if choice := _SPELLINGS[key].get(fold(cell)):
        return choice
    cause = _("“%(text)s” is none of: %(choices)s")
    raise ValidationError(cause % {"text": text_of(cell)[:60], "choices": ", ".join(CHOICES[key])})


def _rid(cell: Cell) -> int:
    if match := re.fullmatch(r"(?:rid[- ]?)?([1-9][0-9]{0,3})", _digits_as_text(cell).lower()):
        return int(match[1])
    raise BadCell(_("“%(text)s” is not a RID like 12 or RID-12."), cell)


def _grid_level(cell: Cell) -> int:
    if match := re.fullmatch(r"(?:(?:ne|netzebene)[- ]?)?([1-7])", _digits_as_text(cell).lower()):
        return int(match[1])
    raise BadCell(_("“%(text)s” is not a grid level from 1 to 7."), cell)


def _notice_months(cell: Cell) -> int:
    if match := re.fullmatch(r"([0-9]{1,3}) ?(?:monate?|months?)?", _digits_as_text(cell).lower()):
        return fitting(Participation, "notice_months", int(match[1]))
    raise BadCell(_("“%(text)s” is not a whole number of months."), cell)


def _day(cell: Cell, day_first: bool | None) -> date:
    day = cells.parse_date(cell, day_first)
    if not 2000 <= day.year < 2100:
        raise BadCell(_("“%(text)s” is not between the years 2000 and 2099."), cell)
    return day


def _last_day(parse: Callable[[Cell], date], cell: Cell) -> date | None:
    """Exports write an open end as 31.12.2999 or 9999-12-31, which are Excel's days 401768 and 2958465."""
    return None if re.search(r"\b([29]999|401768|2958465)\b", text_of(cell)) else parse(cell)


def _without_unit(cell: Cell) -> Cell:
    return re.sub(r"(?i)\s*(%|kwp?)$", "", text_of(cell)) if isinstance(cell, str) else cell


def _without_currency(cell: Cell) -> Cell:
    return re.sub(r"(?i)\s*(€|euro?)\s*|,[-–]+$", "", text_of(cell)) if isinstance(cell, str) else cell


def _number(cell: Cell, mark: str) -> Decimal:
    return plain(cells.parse_decimal(_without_unit(cell), mark))


def _only_fractions(table: Table, key: str, mark: str) -> list[Decimal]:
    """The column's bare numbers if none is above 1, as where a spreadsheet holds 50 % as 0.5."""
    numbers = []
    for cell in table.distinct(key):
        try:
            numbers.append(cells.parse_decimal(cell, mark))
        except BadCell:
            continue  # Empty, with a per cent sign, or reported with its row.
    return numbers if all(number <= 1 for number in numbers) else []


def _unclear_percentage(cell: Cell) -> BadCell:
    return BadCell(
        _("“%(text)s” may be per cent or a part of 1. Format the column as text and add the per cent sign."),
        cell,
    )


def _factor(cell: Cell, mark: str, fractions: list[Decimal]) -> int:
    factor = _number(cell, mark)
    if fractions and not text_of(cell).endswith("%"):
        # No factor is below 1 %, so a smaller number shows that the column holds parts of 1.
        if any(0 < number < 1 for number in fractions):
            factor *= 100
        elif factor == 1 and not isinstance(cell, str):
            raise _unclear_percentage(cell)
    if not 1 <= factor <= 100 or factor % 1:
        raise BadCell(_("“%(text)s” is not a factor: a whole number from 1 to 100."), cell)
    return int(factor)


def _share(cell: Cell, mark: str, fractions: list[Decimal]) -> Decimal:
    share = _number(cell, mark)
    if fractions and share and not isinstance(cell, str):
        raise _unclear_percentage(cell)
    return fitting(Participation, "static_share_percent", share)
