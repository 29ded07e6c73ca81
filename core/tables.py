"""The one reader of users' tables: CSV in any common dialect, and workbooks. The content tells which."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice

from django.utils.translation import gettext as _

from core import limits, workbooks
from core.cells import Cell
from core.errors import BadFile
from core.text import decode

_SEPARATORS = "\t;|,"  # on a tie, the one that is least likely to be part of a value
_CUSTOMARY_MARKS = {",": ".", ";": ","}


@dataclass(frozen=True)
class Sheet:
    """`rows[0][0]` is cell A1. All rows are equally long, and an empty cell is "".

    A CSV file has no title, and all its cells are text.
    """

    title: str
    rows: list[list[Cell]]
    separator: str = ""

    @property
    def customary_mark(self) -> str:
        """The decimal mark that goes with the separator, for `cells.decimal_mark`."""
        return _CUSTOMARY_MARKS.get(self.separator, "")


def cell_address(row: int, column: int) -> str:
    """(6, 1) is "B7"."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return f"{letters}{row + 1}"


def read_sheets(
    name: str, content: bytes, prefer: str = "", most_cells: int = limits.MOST_CELLS
) -> Iterator[Sheet]:
    """The sheets of a workbook, lazily and with the title `prefer` first, or the one sheet of a CSV file."""
    limits.check_size(name, len(content))
    with limits.refusing_lack_of_memory(name):
        if workbooks.is_packed(content):
            for title, rows in workbooks.read_workbook(name, content, prefer, most_cells):
                yield Sheet(title, rows)
        else:
            yield _read_csv(name, content, most_cells)


def _read_csv(name: str, content: bytes, most_cells: int) -> Sheet:
    limits.check_size(name, len(content), limits.MOST_TEXT_BYTES)
    if max(content.count(b"\n"), content.count(b"\r")) > limits.MOST_CSV_ROWS:
        cause = _("The file has more than %(limit)d rows. Split it by days or by metering points.")
        raise BadFile(name, "", cause % {"limit": limits.MOST_CSV_ROWS})
    text = decode(name, content)
    if not text or text.isspace():
        raise BadFile(name, "", _("The file is empty."))
    if re.match(r"\s*(%PDF-|<\?xml|<!doctype|<html|\{\\rtf)", text, re.IGNORECASE):
        raise BadFile(name, "", _("This is not a table. Use a CSV, .xlsx, .xls or .ods file."))
    declared = re.match(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE)
    separator = declared[1] if declared else max(_SEPARATORS, key=partial(_fit, text[:200_000]))
    if text.count(separator) > most_cells:
        raise workbooks.too_many_cells(name, "")
    # StringIO would hold four bytes a character.
    lines = io.TextIOWrapper(
        io.BytesIO(text[declared.end() if declared else 0 :].encode()), "utf-8", newline=""
    )
    del text

    rows: list[list[Cell]] = []
    # Readings repeat a few thousand texts millions of times; keeping each once cuts memory to a third.
    shared = dict[str, str]().setdefault
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            rows.append([*map(shared, row, row)])
    except csv.Error as fault:
        place = _("row %(number)d") % {"number": len(rows) + 1}
        if "field limit" in str(fault):
            cause = _("A cell is longer than %(limit)d characters, or a quotation mark is never closed.")
            raise BadFile(name, place, cause % {"limit": csv.field_size_limit()}) from None
        raise BadFile(name, place, _("A quotation mark is misplaced or never closed.")) from None
    widths = set(map(len, rows))
    width = max(widths)
    if width * len(rows) > most_cells:
        raise workbooks.too_many_cells(name, "")
    if len(widths) > 1:
        for cells in rows:
            cells += [""] * (width - len(cells))
    return Sheet("", rows, separator)


def _fit(sample: str, separator: str) -> int:
    """How many separators stand in rows of the same length."""
    lengths: Counter[int] = Counter()
    with suppress(csv.Error):
        for row in islice(csv.reader(io.StringIO(sample, newline=""), delimiter=separator), 200):
            lengths[len(row)] += 1
    return max(((length - 1) * count for length, count in lengths.items()), default=0)
