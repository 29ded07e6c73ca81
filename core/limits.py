"""The limits on all input. `docs/tables.md` works out what a community of 10,000 points needs."""

import io
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from django.utils.translation import gettext as _

from core.errors import BadFile

MEGABYTE = 1_000_000
MOST_FILE_BYTES = 2_000 * MEGABYTE
MOST_TEXT_BYTES = 500 * MEGABYTE
MOST_UNPACKED_BYTES = 40_000 * MEGABYTE  # of an archive, whose members are read one at a time
MOST_WORKBOOK_BYTES = 4_000 * MEGABYTE  # unpacked
MOST_SHARED_STRINGS_BYTES = 200 * MEGABYTE  # a workbook's texts, which are all held at once
MOST_ZIP_MEMBERS = 1_000_000
MOST_ZIP_DEPTH = 3  # archives inside archives
MOST_PACKING_RATIO = 300
MOST_XML_BYTES = 200 * MEGABYTE  # parsed, it takes about ten times that
MOST_XML_ELEMENTS = 5_000_000
MOST_XML_DEPTH = 40
MOST_CELLS = 60_000_000  # of one sheet, from A1 to its last row and column
MOST_LIST_CELLS = 5_000_000  # the same for a member list or a bank statement
MOST_CSV_ROWS = 5_000_000
MOST_STATEMENT_BYTES = 50 * MEGABYTE
MOST_SETUP_BYTES = 5 * MEGABYTE
MOST_SETUP_DEPTH = 10
MOST_MEMBER_LIST_BYTES = 50 * MEGABYTE
MOST_MEMBER_ROWS = 30_000  # keeps one query within the 32,766 parameters of SQLite

_HARMLESS_UNPACKED_BYTES = 20 * MEGABYTE


def check_size(name: str, size: int, most_bytes: int | None = None) -> None:
    if size > (most_bytes := most_bytes or MOST_FILE_BYTES):
        cause = _("The file is larger than %(limit)d MB. Split it into smaller files.")
        raise BadFile(name, "", cause % {"limit": most_bytes // MEGABYTE})


@contextmanager
def refusing_lack_of_memory(name: str) -> Iterator[None]:
    """For a file within the limits on a machine that is too small for it."""
    try:
        yield
    except MemoryError as fault:
        traceback.clear_frames(fault.__traceback__)  # they hold what filled the memory
        raise BadFile(name, "", _("There is not enough memory for this file. Split it.")) from None


def open_archive(name: str, content: bytes) -> ZipFile:
    """The entries of the directory are counted first, since `zipfile` makes an object of each."""
    if content.count(b"PK\x01\x02") > MOST_ZIP_MEMBERS:
        cause = _("The archive holds more than %(limit)d files. Split it into smaller archives.")
        raise BadFile(name, "", cause % {"limit": MOST_ZIP_MEMBERS})
    return ZipFile(io.BytesIO(content))


def check_archive(name: str, archive: ZipFile, most_bytes: int = MOST_UNPACKED_BYTES) -> None:
    """Judge a zip by its directory, before unpacking."""
    members = archive.infolist()
    # Only with these does `zipfile` stop unpacking at the declared size. 99 stands for encryption.
    if {member.compress_type for member in members} - {ZIP_STORED, ZIP_DEFLATED, 99}:
        raise BadFile(name, "", _("The archive uses an unusual compression. Unpack it first."))
    unpacked = sum(member.file_size for member in members)
    if unpacked > most_bytes:
        cause = _("Unpacked, the file is larger than %(limit)d MB. Split it into smaller files.")
        raise BadFile(name, "", cause % {"limit": most_bytes // MEGABYTE})
    packed = sum(member.compress_size for member in members)
    if unpacked > max(_HARMLESS_UNPACKED_BYTES, packed * MOST_PACKING_RATIO):
        cause = _("The file would unpack to more than %(limit)d times its size, which real data never does.")
        raise BadFile(name, "", cause % {"limit": MOST_PACKING_RATIO})
