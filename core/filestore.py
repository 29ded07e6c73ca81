"""Stored files, each named by its SHA-256, so that storing twice is harmless and damage shows."""

import hashlib
import os
import tempfile
import uuid
from pathlib import Path

from django.conf import settings
from django.utils.translation import gettext as _

from core.errors import Refused


class DamagedFile(Refused):
    pass


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def path_of(sha256: str, folder: str = "") -> Path:
    """A `folder` keeps files apart from equal ones that must stay, so that they can be deleted safely."""
    return Path(settings.MEDIA_ROOT, folder, sha256[:2], sha256)


def store(content: bytes, folder: str = "") -> str:
    """Write the file whole or not at all, and return its SHA-256. Call it before the row that names it."""
    sha256 = digest(content)
    path = path_of(sha256, folder)
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    return sha256


def read(sha256: str, folder: str = "") -> bytes:
    path = path_of(sha256, folder)
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        raise DamagedFile(_("The stored file %(path)s is missing.") % {"path": path}) from None
    if digest(content) != sha256:
        raise DamagedFile(_("The stored file %(path)s has been altered.") % {"path": path})
    return content


def erase(sha256: str) -> None:
    """Call it once the rows that named the file are gone. A backup that runs meanwhile will notice."""
    _erasure_mark().write_text(uuid.uuid4().hex)
    path_of(sha256).unlink(missing_ok=True)


def last_erasure() -> str:
    """Changes with each erasure."""
    return _erasure_mark().read_text() if _erasure_mark().exists() else ""


def _erasure_mark() -> Path:
    return Path(settings.TEILSTROM_HOME, "last-erasure")
