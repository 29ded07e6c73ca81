"""Stored files, each named by the SHA-256 of its content, so that storing twice is harmless and damage shows.

XML is kept gzipped, since daily messages would otherwise take many times the space of the database.
"""

import gzip
import hashlib
import os
import sys
import tempfile
import uuid
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.utils.translation import gettext as _

from core.errors import Refused
from core.xmlfiles import is_xml


class DamagedFile(Refused):
    pass


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def path_of(sha256: str, folder: str = "") -> Path:
    """A `folder` keeps files apart from equal ones that must stay, so that they can be deleted safely."""
    return Path(settings.MEDIA_ROOT, folder, sha256[:2], sha256)


def store(content: bytes, folder: str = "") -> str:
    """Write the file whole or not at all, and return its SHA-256. Call it before the row that names it."""
    return store_all([content], folder)[0]


def store_all(contents: Iterable[bytes], folder: str = "") -> list[str]:
    """`store` for each. Waiting for the disk only once all are on their way is several times faster."""
    hashes, drafts = [], {}
    try:
        for content in contents:
            hashes.append(digest(content))
            path = path_of(hashes[-1], folder)
            path.parent.mkdir(parents=True, exist_ok=True)
            handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".part")
            drafts[Path(draft)] = path
            with os.fdopen(handle, "wb") as file:
                file.write(gzip.compress(content, 1, mtime=0) if is_xml(content) else content)
                file.flush()
                if sys.platform == "linux":
                    os.posix_fadvise(handle, 0, 0, os.POSIX_FADV_DONTNEED)  # starts the writing
        for each in drafts:
            with each.open("r+b", buffering=0) as written:
                os.fsync(written.fileno())
        for each, path in drafts.items():
            each.replace(path)
    except BaseException as fault:
        for each in drafts:
            each.unlink(missing_ok=True)
        if isinstance(fault, OSError) and fault.errno and not fault.filename:
            fault.filename = str(settings.MEDIA_ROOT)  # A full disk does not say which one it is.
        raise
    return hashes


def read(sha256: str, folder: str = "") -> bytes:
    path = path_of(sha256, folder)
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        raise DamagedFile(_("The stored file %(path)s is missing.") % {"path": path}) from None
    if digest(content) == sha256:
        return content
    with suppress(OSError, EOFError, zlib.error):
        if digest(content := gzip.decompress(content)) == sha256:
            return content
    raise DamagedFile(_("The stored file %(path)s has been altered.") % {"path": path})


def is_intact(sha256: str) -> bool:
    try:
        read(sha256)
    except DamagedFile:
        return False
    return True


def erase(sha256: str) -> None:
    """Call it once the rows that named the file are gone. A backup that runs meanwhile will notice."""
    _erasure_mark().write_text(uuid.uuid4().hex)
    path_of(sha256).unlink(missing_ok=True)


def last_erasure() -> str:
    """Changes with each erasure."""
    return _erasure_mark().read_text() if _erasure_mark().exists() else ""


def _erasure_mark() -> Path:
    return Path(settings.TEILSTROM_HOME, "last-erasure")
