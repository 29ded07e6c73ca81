"""Finds a table in a sheet by its column headings, in English or German, wherever it starts."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from django.utils.translation import gettext as _

from core.cells import Cell, text_of
from core.errors import BadFile
from core.tables import Sheet, cell_address

Aliases = Mapping[str, Collection[str]]
"""For each key, the other ways to write it."""

_MOST_TITLE_ROWS = 50
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def fold(cell: Cell) -> str:
    """A heading or keyword without case, umlauts, spaces and punctuation: "Zähl-Punkt" is "zaehlpunkt"."""
    return re.sub(r"[\W_]", "", text_of(cell).casefold().translate(_UMLAUTS))


def is_sum_label(cell: Cell) -> bool:
    """Whether people or their spreadsheet would label a row of sums like this."""
    return bool(re.search("summe|ergebnis|^gesamt|^total", fold(cell)))


def keys_by_spelling(aliases: Aliases) -> dict[str, str]:
    return {fold(spelling): key for key, others in aliases.items() for spelling in (key, *others)}


@dataclass(frozen=True)
class Table:
    """The rows of a sheet below its headings. Rows and columns count from 0."""

    file: str
    sheet: Sheet
    header_row: int
    columns: dict[str, int]
    doubled: list[int]  # columns whose key an earlier column has

    @property
    def headings(self) -> list[Cell]:
        return self.sheet.rows[self.header_row]

    @property
    def unknown_headings(self) -> list[str]:
        others = (cell for index, cell in enumerate(self.headings) if index not in self.columns.values())
        return list(filter(None, map(text_of, others)))

    def require(self, keys: Iterable[str]) -> None:
        """Refuse a table that lacks one of these columns, has one twice, or whose cells have slipped."""
        if missing := [key for key in keys if key not in self.columns]:
            cause = _("These columns are missing: %(columns)s") % {"columns": ", ".join(missing)}
            raise self.problem(self.header_row, "", cause)
        if self.doubled:
            cause = _("Two columns mean the same as “%(heading)s”. Remove or rename one.")
            raise self.problem(self.header_row, "", cause % {"heading": self.headings[self.doubled[0]]})
        width = max(index for index, cell in enumerate(self.headings) if text_of(cell)) + 1
        if self.sheet.separator and width < len(self.headings):
            for row, cells in self.body():
                if any(cells[width:]) and any(map(text_of, cells[width:])):
                    cause = _("The row has more cells than headings. Put values with “%(mark)s” in quotes.")
                    raise self.problem(row, "", cause % {"mark": self.sheet.separator})

    def body(self) -> Iterator[tuple[int, list[Cell]]]:
        """Every row below the headings with its index, also those that `is_filler`."""
        return islice(enumerate(self.sheet.rows), self.header_row + 1, None)

    def is_filler(self, cells: list[Cell]) -> bool:
        """Whether the row is empty, or repeats the headings as where two files were pasted together."""
        return cells == self.headings or not any(text_of(cells[index]) for index in self.columns.values())

    def records(self) -> Iterator["Record"]:
        return (Record(self, row) for row, cells in self.body() if not self.is_filler(cells))

    def distinct(self, *keys: str) -> set[Cell]:
        """The different cells in those of these columns that the table has."""
        columns = [self.columns[key] for key in keys if key in self.columns]
        return {cells[index] for index in columns for cells in self.sheet.rows[self.header_row + 1 :]}

    def place(self, row: int, key: str = "") -> str:
        place = _("row %(number)d") % {"number": row + 1}
        if key in self.columns:
            column = self.columns[key]
            place = _("%(row)s, cell %(address)s (%(heading)s)") % {
                "row": place,
                "address": cell_address(row, column),
                "heading": text_of(self.headings[column]),
            }
        return f"{self.sheet.title}, {place}" if self.sheet.title else place

    def problem(self, row: int, key: str, cause: str) -> BadFile:
        return BadFile(self.file, self.place(row, key), cause)


@dataclass(frozen=True)
class Record:
    """One row of a table. A column that the table lacks reads as empty."""

    table: Table
    row: int

    def __getitem__(self, key: str) -> Cell:
        column = self.table.columns.get(key)
        return "" if column is None else self.table.sheet.rows[self.row][column]

    def problem(self, key: str, cause: str) -> BadFile:
        return self.table.problem(self.row, key, cause)


def find_table(name: str, sheet: Sheet, aliases: Aliases) -> Table | None:
    """The table under the row near the top that has the most known headings, if any has two."""
    keys = keys_by_spelling(aliases)
    best = None
    filled = ((row, cells) for row, cells in enumerate(sheet.rows) if any(cells))
    for row, cells in islice(filled, _MOST_TITLE_ROWS):
        columns: dict[str, int] = {}
        doubled = []
        found = {cell: keys.get(fold(cell)) for cell in set(cells) if isinstance(cell, str)}
        for index, cell in enumerate(cells):
            if isinstance(cell, str) and (key := found[cell]) and columns.setdefault(key, index) != index:
                doubled.append(index)
        if len(columns) > (len(best.columns) if best else 1):
            best = Table(name, sheet, row, columns, doubled)
    return best
