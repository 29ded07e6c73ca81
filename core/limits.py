"""The limits on all input. `docs/tables.md` works out what a community of 10,000 points needs."""

import stat
from pathlib import Path
from zipfile import ZipFile

from django.utils.translation import gettext as _

from core.errors import BadFile

MEGABYTE = 1_000_000
MOST_FILE_BYTES = 2_000 * MEGABYTE
MOST_UNPACKED_BYTES = 40_000 * MEGABYTE  # of an archive, whose members are read one at a time
MOST_WORKBOOK_BYTES = 4_000 * MEGABYTE  # unpacked
MOST_ZIP_MEMBERS = 1_000_000
MOST_ZIP_DEPTH = 3  # archives inside archives
MOST_PACKING_RATIO = 300
MOST_XML_BYTES = 200 * MEGABYTE  # parsed, it takes about ten times that
MOST_XML_DEPTH = 40
MOST_CELLS = 60_000_000  # of one sheet, from A1 to its last row and column
MOST_CSV_ROWS = 5_000_000
MOST_STATEMENT_BYTES = 50 * MEGABYTE
MOST_MEMBER_ROWS = 30_000  # keeps one query within the 32,766 parameters of SQLite

_HARMLESS_UNPACKED_BYTES = 20 * MEGABYTE


def check_size(name: str, size: int) -> None:
    if size > MOST_FILE_BYTES:
        cause = _("The file is larger than %(limit)d MB. Split it into smaller files.")
        raise BadFile(name, "", cause % {"limit": MOST_FILE_BYTES // MEGABYTE})


def read_file(path: Path) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise BadFile(str(path), "", _("This is a folder, not a file."))
        check_size(str(path), status.st_size)
        with path.open("rb") as file:
            # A pipe tells no size beforehand.
            content = file.read() if stat.S_ISREG(status.st_mode) else file.read(MOST_FILE_BYTES + 1)
    except FileNotFoundError:
        raise BadFile(str(path), "", _("There is no such file.")) from None
    except OSError as fault:
        raise BadFile(str(path), "", fault.strerror or str(fault)) from None
    check_size(str(path), len(content))
    return content


def check_archive(name: str, archive: ZipFile, most_bytes: int = MOST_UNPACKED_BYTES) -> None:
    """Judge a zip by its directory, before unpacking. `zipfile` never reads past a declared size."""
    members = archive.infolist()
    if len(members) > MOST_ZIP_MEMBERS:
        cause = _("The archive holds more than %(limit)d files. Split it into smaller archives.")
        raise BadFile(name, "", cause % {"limit": MOST_ZIP_MEMBERS})
    unpacked = sum(member.file_size for member in members)
    if unpacked > most_bytes:
        cause = _("Unpacked, the file is larger than %(limit)d MB. Split it into smaller files.")
        raise BadFile(name, "", cause % {"limit": most_bytes // MEGABYTE})
    packed = sum(member.compress_size for member in members)
    if unpacked > max(_HARMLESS_UNPACKED_BYTES, packed * MOST_PACKING_RATIO):
        cause = _("The file would unpack to more than %(limit)d times its size, which real data never does.")
        raise BadFile(name, "", cause % {"limit": MOST_PACKING_RATIO})
