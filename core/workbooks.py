"""Opens Excel and OpenDocument workbooks within the input limits."""

from collections.abc import Iterator
from dataclasses import replace
from zipfile import BadZipFile, ZipFile

from django.utils.translation import gettext as _

from core import limits
from core.cells import Cell
from core.errors import BadFile
from core.workbookprocess import Answer, Request, ask

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_packed(content: bytes) -> bool:
    """Whether this starts as workbooks do. Other zip and Office files start the same way."""
    return content.startswith((_ZIP, _OLE))


def holds_workbook(archive: ZipFile) -> bool:
    names = set(archive.namelist())
    return "xl/workbook.xml" in names or {"mimetype", "content.xml"} <= names


def read_workbook(
    name: str, content: bytes, prefer: str, most_cells: int
) -> Iterator[tuple[str, list[list[Cell]]]]:
    """The title and rows of each sheet. Those after the first are read only when they are asked for."""
    unpacked_bytes = _check_directory(name, content) if content.startswith(_ZIP) else len(content)
    request = Request(content, unpacked_bytes, most_cells, prefer)
    first = _read(name, request)
    yield from first.sheets
    if first.ending == "more sheets":
        yield from _read(name, replace(request, others=True)).sheets


def too_many_cells(name: str, place: str) -> BadFile:
    cause = _("The sheet spans too many cells. Delete stray cells far from the table, or split the file.")
    return BadFile(name, place, cause)


def _read(name: str, request: Request) -> Answer:
    answer = ask(request)
    if answer.ending in ("all read", "more sheets"):
        return answer
    answer.sheets.clear()  # a refusal keeps this frame
    if answer.ending == "too many cells":
        raise too_many_cells(name, answer.place)
    if answer.ending == "password" or "EncryptedPackage".encode("utf-16-le") in request.content:
        raise BadFile(name, "", _("The workbook is protected by a password. Save it without one."))
    if answer.ending == "exhausted":
        cause = _("The workbook takes too much memory or time. Split it, or save the table as a new file.")
        raise BadFile(name, "", cause)
    raise _damaged(name)


def _damaged(name: str) -> BadFile:
    return BadFile(name, "", _("The file is cut off, damaged or not a workbook. Download or save it again."))


def _check_directory(name: str, content: bytes) -> int:
    """Returns the unpacked size. Nothing is unpacked here."""
    try:
        archive = limits.open_archive(name, content)
    except (BadZipFile, EOFError, OSError, ValueError, RuntimeError):
        raise _damaged(name) from None
    if not holds_workbook(archive):
        raise BadFile(name, "", _("This is not a table. Use a CSV, .xlsx, .xls or .ods file."))
    limits.check_archive(name, archive, limits.MOST_WORKBOOK_BYTES)
    for member in archive.infolist():
        is_text = member.filename.lower().endswith("sharedstrings.xml")
        if is_text and member.file_size > limits.MOST_SHARED_STRINGS_BYTES:
            cause = _("The workbook holds more than %(limit)d MB of text. Split it.")
            raise BadFile(name, "", cause % {"limit": limits.MOST_SHARED_STRINGS_BYTES // limits.MEGABYTE})
    return sum(member.file_size for member in archive.infolist())
