"""Finds the files in what a user hands over: single files, folders and zip archives."""

import re
import stat
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from zipfile import BadZipFile, ZipFile, ZipInfo

from django.utils.translation import gettext as _

from core import limits
from core.errors import BadFile, printable, shortened
from core.workbooks import holds_workbook, is_packed
from core.xmlfiles import is_xml

_DAMAGE = (BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError)
_START_BYTES, _LONGEST_NAME = 1024, 250
_CLUTTER = re.compile(r"\.(?!\.?$).*|~\$.*|__MACOSX|thumbs\.db|desktop\.ini", re.IGNORECASE | re.DOTALL)


@dataclass
class _Allowance:
    """What an archive and all the archives inside it may still unpack to."""

    unpacked_bytes: int
    members: int


@dataclass(frozen=True)
class InputFile:
    """A file that is read only when its turn comes, so that a large folder never sits in memory."""

    name: str
    read: Callable[[], bytes]
    depth: int = 0  # how many archives it is in
    allowance: _Allowance | None = None

    @classmethod
    def of(cls, name: str, content: bytes) -> "InputFile":
        return cls(name, lambda: content)


def files_at(paths: Iterable[Path]) -> list[InputFile]:
    """The files in the order given; a folder's by name, with its subfolders."""
    found = (each for path in paths for each in (paths_in(path) if path.is_dir() else [path]))
    return [InputFile(printable(str(path)), partial(read_file, path)) for path in found]


def read_file(path: Path, most_bytes: int | None = None) -> bytes:
    """Its size is checked before it is read: against `most_bytes`, or else the limit of its format."""
    name = str(path)
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise BadFile(name, "", _("This is a folder, not a file."))
        with path.open("rb") as file, limits.refusing_lack_of_memory(name):
            most_bytes = most_bytes or _most_bytes(file.peek(_START_BYTES))
            limits.check_size(name, status.st_size, most_bytes)
            # A pipe tells no size beforehand. Without a size, `read` would copy all after a `peek`.
            is_regular = stat.S_ISREG(status.st_mode)
            content = file.read((status.st_size if is_regular else most_bytes) + 1)
    except FileNotFoundError:
        raise BadFile(name, "", _("There is no such file.")) from None
    except OSError as fault:
        raise BadFile(name, "", fault.strerror or str(fault)) from None
    limits.check_size(name, len(content), most_bytes)
    return content


def _most_bytes(start: bytes) -> int:
    if is_packed(start):
        return limits.MOST_FILE_BYTES
    return limits.MOST_XML_BYTES if is_xml(start) else limits.MOST_TEXT_BYTES


def archive_members(file: InputFile, content: bytes) -> list[InputFile] | None:
    """The files in a zip, by name. None for anything else, Office files included."""
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    try:
        archive = limits.open_archive(file.name, content)
    except _DAMAGE:
        raise _damaged(file.name) from None
    if holds_workbook(archive) or "[Content_Types].xml" in archive.namelist():
        return None
    if file.depth >= limits.MOST_ZIP_DEPTH:
        raise nested_too_deep(file.name)
    limits.check_archive(file.name, archive)
    allowance = file.allowance or _Allowance(_most_unpacked(len(content)), limits.MOST_ZIP_MEMBERS)
    allowance.unpacked_bytes -= sum(member.file_size for member in archive.infolist())
    allowance.members -= len(archive.infolist())
    if min(allowance.unpacked_bytes, allowance.members) < 0:
        raise BadFile(file.name, "", _("With the archives inside it, this unpacks to more than is allowed."))
    members = []
    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        parts = re.split(r"[/\\]", member.filename)
        if parts[-1] and not any(map(_CLUTTER.fullmatch, parts)):
            name = f"{file.name}/{shortened(printable(member.filename), _LONGEST_NAME)}"
            members.append(
                InputFile(name, partial(_unpack, name, archive, member), file.depth + 1, allowance)
            )
    if not members:
        raise BadFile(file.name, "", _("The archive holds no files."))
    return members


def paths_in(folder: Path) -> Iterator[Path]:
    """By name, with subfolders, and without hidden files and the like."""
    for path in sorted(folder.iterdir()):
        if _CLUTTER.fullmatch(path.name):
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and not path.is_symlink():
            yield from paths_in(path)


def nested_too_deep(name: str) -> BadFile:
    cause = _("Archives are nested more than %(limit)d deep. Unpack this one first.")
    return BadFile(name, "", cause % {"limit": limits.MOST_ZIP_DEPTH})


def _unpack(name: str, archive: ZipFile, member: ZipInfo) -> bytes:
    if member.flag_bits & 1:
        raise BadFile(name, "", _("The archive is protected by a password. Unpack it first."))
    try:
        with archive.open(member) as packed, limits.refusing_lack_of_memory(name):
            limits.check_size(name, member.file_size, _most_bytes(packed.read(_START_BYTES)))
            packed.seek(0)
            return packed.read(member.file_size)
    except NotImplementedError:
        raise BadFile(name, "", _("The archive uses an unusual compression. Unpack it first.")) from None
    except _DAMAGE:
        raise _damaged(name) from None


def _damaged(name: str) -> BadFile:
    return BadFile(name, "", _("The file is cut off or damaged. Download or save it again."))


def _most_unpacked(packed_bytes: int) -> int:
    """The packing ratio holds for the whole nest, or each level could multiply it."""
    return min(limits.MOST_UNPACKED_BYTES, (packed_bytes + limits.MEGABYTE) * limits.MOST_PACKING_RATIO)
