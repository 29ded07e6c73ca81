"""Tells by its content which kind of list a file is, and reads its rows."""

import re
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto

from django.utils.translation import gettext as _

from backoffice.memberlist.eegfaktura import codes, layout, people, rows
from backoffice.memberlist.options import Notes, Options
from backoffice.memberlist.reading import ADDRESS, IN_EVERY_ROW, Row, read_rows, records_of
from backoffice.memberlist.vocabulary import BALANCE_HEADINGS, HEADINGS
from core import limits
from core.cells import text_of
from core.errors import BadFile
from core.headers import Table, find_table
from core.percentcells import percent_cells
from core.tables import Sheet, cell_address, read_sheets


class Form(Enum):
    OWN = auto()
    BALANCES = auto()
    EEGFAKTURA = auto()


@dataclass(frozen=True)
class Found:
    form: Form
    table: Table
    ec_id: str = ""  # of the whole file


def find_list(name: str, content: bytes) -> Found:
    """The first sheet with the needed columns. Failing that, the closest one says what it lacks."""
    needed, best, balances, unfilled = (*IN_EVERY_ROW, *ADDRESS), None, None, None
    seen: list[Sheet] = []
    limits.check_size(name, len(content), limits.MOST_MEMBER_LIST_BYTES)
    sheets = read_sheets(name, content, "Mitglieder", limits.MOST_LIST_CELLS)
    for sheet in sheets:
        table = find_table(name, sheet, HEADINGS)
        if table and table.columns.keys() >= set(needed):
            best, unfilled = table, None
            break
        if (foreign := layout.find_members(name, sheet)) and any(foreign.records()):
            _spell_percentages(foreign, content, bare_one_is_percent=True)
            return Found(Form.EEGFAKTURA, foreign, layout.community_id([*seen, *sheets]))
        unfilled = unfilled or foreign
        seen.append(sheet)
        short = find_table(name, sheet, BALANCE_HEADINGS)
        if not balances and short and short.columns.keys() >= {"member", "opening_balance"}:
            balances = short
        if table and (best is None or len(table.columns) > len(best.columns)):
            best = table
    if unfilled:
        return Found(Form.EEGFAKTURA, unfilled)
    if balances and not (best and best.columns.keys() & {"metering_point", "direction"}):
        balances.require(())
        return Found(Form.BALANCES, balances)
    if best is None:
        cause = _("This is not a member list. No row has headings such as: %(columns)s")
        raise BadFile(name, "", cause % {"columns": ", ".join(needed)})
    best.require(needed)
    _spell_percentages(best, content, bare_one_is_percent=False)
    return Found(Form.OWN, best)


def rows_of(found: Found, options: Options, today: date, notes: Notes) -> list[Row]:
    """The rows in the terms of our own list. Call it in the transaction that stores them."""
    table, is_foreign = found.table, found.form is Form.EEGFAKTURA
    if unknown := layout.unknown_headings(table) if is_foreign else table.unknown_headings:
        note = _("These columns are not known and were left out: %(columns)s")
        notes.warnings.append(note % {"columns": ", ".join(unknown)})
    if not is_foreign:
        # An upload always names a community, though these lists have no need of one.
        if options != Options(community=options.community):
            cause = _("Tariffs, first day and prefix can be chosen only for EEGFaktura's workbooks.")
            raise BadFile(table.file, "", cause)
        return read_rows(
            table, records_of(table), IN_EVERY_ROW if found.form is Form.OWN else ("member",), notes
        )
    taken = rows.read(table, options.active_from, today, notes)
    codes.set_communities(taken, found.ec_id, options, notes)
    codes.set_tariffs(taken, options, notes)
    people.set_members([row for row in taken if "name" in row.values], options.number_prefix, notes)
    notes.raise_faults()
    return taken


def _spell_percentages(table: Table, content: bytes, *, bare_one_is_percent: bool) -> None:
    """Write a cell that holds 0.5 and shows 50 % as the text "50 %"."""
    columns = [table.columns[key] for key in ("factor", "static_share") if key in table.columns]
    numbers = [
        (row, column, cell)
        for row, cells in table.body()
        for column in columns
        if isinstance(cell := cells[column], int | float)
    ]
    if not numbers or (shown := percent_cells(content, table.sheet.title)) is None:
        return
    for row, column, number in numbers:
        if cell_address(row, column) in shown:
            text = text_of(number * 100.0)
            # A fourth decimal keeps 1.125 from being taken for a number with thousands.
            table.sheet.rows[row][column] = re.sub(r"(\.\d{3})$", r"\g<1>0", text) + " %"
        elif number == 1 and bare_one_is_percent:
            table.sheet.rows[row][column] = "1 %"
