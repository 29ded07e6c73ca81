"""Opens Excel and OpenDocument workbooks within the input limits."""

import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile

from django.utils.translation import gettext as _

from core import limits, trialread
from core.cells import Cell
from core.errors import BadFile

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_HARMLESS_CELLS = 5_000_000
_CHUNK_BYTES, _SAMPLE_BYTES = 1 << 20, 1 << 16
_TRIAL_BYTES, _TRIAL_SECONDS = 400 * limits.MEGABYTE, 10  # what a trial may take, and more for a large file
_LONGEST_PLAIN_STRING = 2_000  # bytes; the portal's reports stay below half of it
_ODD_CELL = re.compile(rb'<(?:\w{1,9}:)?c(?! r="[A-Z]{1,3}[1-9][0-9]{0,6}")[\s>]')


class _TrialFailed(RuntimeError):
    pass


def is_packed(content: bytes) -> bool:
    """Whether this starts as workbooks do. Other zip and Office files start the same way."""
    return content.startswith((_ZIP, _OLE))


def holds_workbook(archive: ZipFile) -> bool:
    names = set(archive.namelist())
    return "xl/workbook.xml" in names or {"mimetype", "content.xml"} <= names


def read_workbook(
    name: str, content: bytes, prefer: str, most_cells: int
) -> Iterator[tuple[str, list[list[Cell]]]]:
    """The title and rows of each sheet, each read only when it is asked for."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with _refusing_damage(name, content):
        if content.startswith(_ZIP):
            _check_parts(name, content, most_cells)
        else:
            _try_apart(content, len(content))
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    titles = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    for title in sorted(titles, key=lambda title: title.strip().casefold() != prefer.casefold()):
        with _refusing_damage(name, content):
            sheet = workbook.get_sheet_by_name(title)
            if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > most_cells:
                raise too_many_cells(name, title)
            rows = sheet.to_python(skip_empty_area=False)
            del sheet
        yield title, rows


def too_many_cells(name: str, place: str) -> BadFile:
    cause = _("The sheet spans too many cells. Delete stray cells far from the table, or split the file.")
    return BadFile(name, place, cause)


@contextmanager
def _refusing_damage(name: str, content: bytes) -> Iterator[None]:
    from python_calamine import CalamineError, PasswordError

    damage = (CalamineError, BadZipFile, zlib.error, expat.error, EOFError, OSError, ValueError, RuntimeError)
    try:
        yield
    except BaseException as fault:
        # A panic in Rust arrives as a BaseException whose class cannot be imported.
        if not isinstance(fault, damage) and type(fault).__name__ != "PanicException":
            raise
        if isinstance(fault, PasswordError) or "EncryptedPackage".encode("utf-16-le") in content:
            cause = _("The workbook is protected by a password. Save it without one.")
        elif isinstance(fault, _TrialFailed):
            cause = _("The workbook is damaged, or would take too much memory. Save the table as a new file.")
        else:
            cause = _("The file is cut off, damaged or not a workbook. Download or save it again.")
        raise BadFile(name, "", cause) from None


def _check_parts(name: str, content: bytes, most_cells: int) -> None:
    with limits.open_archive(name, content) as archive:
        if not holds_workbook(archive):
            raise BadFile(name, "", _("This is not a table. Use a CSV, .xlsx, .xls or .ods file."))
        limits.check_archive(name, archive, limits.MOST_WORKBOOK_BYTES)
        is_plain = True
        for member in archive.infolist():
            # A real table takes many bytes a cell, so one with more cells than bytes is nearly all gaps.
            most = min(most_cells, max(_HARMLESS_CELLS, member.file_size))
            with archive.open(member) as part:
                if member.filename == "content.xml":
                    is_plain = False
                    if _repeated_too_far(part, most):
                        raise too_many_cells(name, "")
                elif member.filename.lower().endswith("sharedstrings.xml"):
                    if member.file_size > limits.MOST_SHARED_STRINGS_BYTES:
                        cause = _("The workbook holds more than %(limit)d MB of text. Split it.")
                        megabytes = limits.MOST_SHARED_STRINGS_BYTES // limits.MEGABYTE
                        raise BadFile(name, "", cause % {"limit": megabytes})
                    is_plain &= not _has_long_string(part)
                else:
                    is_plain &= not _ODD_CELL.search(part.read(_SAMPLE_BYTES).rpartition(b">")[0])
                    part.seek(0)
                    if cell := _cell_too_far(part, most):
                        raise too_many_cells(name, cell)
        if not is_plain:
            _try_apart(content, sum(member.file_size for member in archive.infolist()))


def _try_apart(content: bytes, unpacked_bytes: int) -> None:
    """For a workbook whose need of memory the checks here cannot foresee."""
    seconds = _TRIAL_SECONDS + unpacked_bytes // limits.MEGABYTE
    if not trialread.survives(content, _TRIAL_BYTES + 10 * unpacked_bytes, seconds):
        raise _TrialFailed


def _has_long_string(part: IO[bytes]) -> bool:
    """Each cell that refers to a shared string gets its own copy."""
    chunks = iter(partial(part.read, _CHUNK_BYTES), b"")
    return any(max(map(len, chunk.split(b"si>"))) > _LONGEST_PLAIN_STRING for chunk in chunks)


def _cell_too_far(part: IO[bytes], most_cells: int) -> str:
    """The address of the first filled cell that stretches the sheet too far, if there is one.

    calamine allocates the whole rectangle and ends the process if it cannot, and the size that a sheet
    declares is often stale. To stay fast, this looks only at cells well outside the rectangle seen so far.
    """
    column, row, tail = "Z", "99", b""
    while chunk := part.read(_CHUNK_BYTES):
        text, position = tail + chunk, 0
        while match := _filled_cell_beyond(column, row).search(text, position):
            letters, digits = match[1].decode(), match[2].decode()
            column = max(column, letters, key=lambda label: (len(label), label))
            row = max(row, digits, key=int)
            width = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(column)))
            if width * int(row) > most_cells:
                return letters + digits
            position = match.end()
        tail = text[-200:]
    return ""


def _filled_cell_beyond(column: str, row: str) -> re.Pattern[bytes]:
    """Matches cells whose column or row is longer than the given one, or starts with a later character."""
    wider = f"[A-Z]{{{len(column) + 1}}}|[^\\0-{column[0]}][A-Z]{{{len(column) - 1}}}"
    lower = f"[0-9]{{{len(row) + 1}}}|[^\\0-{row[0]}][0-9]{{{len(row) - 1}}}"
    return re.compile(
        f' r="(?={wider}|[A-Z]++(?:{lower}))([A-Z]{{1,7}})([0-9]{{1,10}})"[^<>]*+(?<!/)>'.encode()
    )


def _repeated_too_far(part: IO[bytes], most_cells: int) -> bool:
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
                    raise OverflowError

    def refuse_entity(*_declaration: object) -> None:
        raise ValueError

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entity
    try:
        parser.ParseFile(part)
    except OverflowError:
        return True
    return False
