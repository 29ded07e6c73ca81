"""Tells from a workbook's XML, before calamine reads it, whether a sheet spans too many cells."""

import re
from typing import IO
from xml.parsers import expat
from zipfile import ZipFile

_HARMLESS_CELLS = 5_000_000
_CHUNK_BYTES = 1 << 20
_DECLARED_END = re.compile(rb'<dimension ref="[A-Z]+[0-9]+:([A-Z]{1,3})([0-9]{1,7})"')


class TooManyCells(Exception):
    """Its argument is the cell or sheet to blame, or "" if that is not known."""


def most_cells_in(size_bytes: int, most_cells: int) -> int:
    """A real table takes many bytes a cell, so one with more cells than bytes is nearly all gaps."""
    return min(most_cells, max(_HARMLESS_CELLS, size_bytes))


def check_spans(archive: ZipFile, most_cells: int) -> None:
    """It trusts what spreadsheets write. The bounds of the reading process catch the rest."""
    for member in archive.infolist():
        most = most_cells_in(member.file_size, most_cells)
        with archive.open(member) as part:
            if member.filename == "content.xml":
                _check_repeats(part, most)
            elif not member.filename.lower().endswith("sharedstrings.xml"):
                _check_addresses(part, most)


def _check_addresses(part: IO[bytes], most_cells: int) -> None:
    """Blames the first filled cell that stretches the sheet too far.

    calamine allocates the whole rectangle. A sheet that declares a large one may only be formatted that far.
    To stay fast, this looks only at cells well outside the rectangle seen so far.
    """
    declared = _DECLARED_END.search(part.read(_CHUNK_BYTES))
    if declared and _cells_up_to(declared[1].decode(), declared[2].decode()) <= most_cells:
        return
    part.seek(0)
    column, row, tail = "Z", "99", b""
    while chunk := part.read(_CHUNK_BYTES):
        text, position = tail + chunk, 0
        while match := _filled_cell_beyond(column, row).search(text, position):
            letters, digits = match[1].decode(), match[2].decode()
            column = max(column, letters, key=lambda label: (len(label), label))
            row = max(row, digits, key=int)
            if _cells_up_to(column, row) > most_cells:
                raise TooManyCells(letters + digits)
            position = match.end()
        tail = text[-200:]


def _cells_up_to(column: str, row: str) -> int:
    return int(row) * sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(column)))


def _filled_cell_beyond(column: str, row: str) -> re.Pattern[bytes]:
    """Matches cells whose column or row is longer than the given one, or starts with a later character."""
    wider = f"[A-Z]{{{len(column) + 1}}}|[^\\0-{column[0]}][A-Z]{{{len(column) - 1}}}"
    lower = f"[0-9]{{{len(row) + 1}}}|[^\\0-{row[0]}][0-9]{{{len(row) - 1}}}"
    return re.compile(
        f' r="(?={wider}|[A-Z]++(?:{lower}))([A-Z]{{1,7}})([0-9]{{1,10}})"[^<>]*+(?<!/)>'.encode()
    )


def _check_repeats(part: IO[bytes], most_cells: int) -> None:
    """The same for OpenDocument, where a gap is one row or cell with a count of repeats."""
    row = column = width = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, width
        if tag == "table:table":
            row = width = 0
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                width = max(width, column)
                if row * width > most_cells:
                    raise TooManyCells("")

    def refuse_entity(*_declaration: object) -> None:
        raise ValueError

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entity
    parser.ParseFile(part)
