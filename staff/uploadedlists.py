"""An uploaded member list is kept only from its preview to its import, since it is full of personal data."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.utils.translation import gettext as _

from core import filestore
from core.errors import Refused

KEPT_FOR = timedelta(days=1)
_FOLDER = "member-lists"


def keep(name: str, content: bytes, now: datetime) -> dict[str, str]:
    """Returns the `file` of the import's job."""
    drop_stale(now)  # An installation on a laptop may never run the night.
    return {"name": name, "sha256": filestore.store(content, _FOLDER)}


def is_kept(sha256: str) -> bool:
    return filestore.path_of(sha256, _FOLDER).exists()


def read(sha256: str) -> bytes:
    if not is_kept(sha256):
        raise Refused(_("A member list is deleted after its import, or after a day. Upload it again."))
    return filestore.read(sha256, _FOLDER)


def drop(sha256: str) -> None:
    filestore.path_of(sha256, _FOLDER).unlink(missing_ok=True)


def drop_stale(now: datetime) -> None:
    for path in _paths():
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < (now - KEPT_FOR).timestamp():
                path.unlink()


def drop_all() -> None:
    for path in _paths():
        path.unlink(missing_ok=True)


def _paths() -> Iterator[Path]:
    return Path(settings.MEDIA_ROOT, _FOLDER).glob("*/*")
