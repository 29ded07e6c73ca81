"""Which files of the data folder belong in a backup, and how they are put back."""

import filecmp
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath

from django.conf import settings
from django.utils.translation import gettext as _

from core.errors import Refused
from operations.backups.archive import Member

PREFIX = "home/"
STORE, SECRET_KEY = "files", "secret-key"
# A file leaves an inbox after its rows are committed, and enters the store before. With the inboxes copied
# before the snapshot and the rest after it, a file may be in the backup twice, but never not at all.
INBOXES = ("eda/inbox", "bank/inbox")
OTHERS = (STORE, "eda/outbox", "bank/done", "bank/refused", "mail", SECRET_KEY)


def _location(place: str) -> Path:
    return Path(settings.MEDIA_ROOT) if place == STORE else Path(settings.TEILSTROM_HOME, place)


def listed(place: str) -> Iterator[tuple[str, Path]]:
    """Each file's name in the archive, and its path. Leaves out drafts, and links within the place."""
    root = _location(place)
    if root.is_dir():
        yield from _walk(root, PREFIX + place)
    elif root.is_file():
        yield PREFIX + place, root


def _walk(folder: Path, name: str) -> Iterator[tuple[str, Path]]:
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                yield from _walk(Path(entry), f"{name}/{entry.name}")
            elif entry.is_file(follow_symlinks=False) and not entry.name.endswith(".part"):
                yield f"{name}/{entry.name}", Path(entry)


def is_copied(path: Path) -> bool:
    return any(path.resolve().is_relative_to(_location(place).resolve()) for place in INBOXES + OTHERS)


def is_ours(name: str) -> bool:
    """Whether a backup may hold a file of this name."""
    is_in_place = any(PurePosixPath(name).is_relative_to(PREFIX + place) for place in INBOXES + OTHERS)
    parts = Path(name).parts
    return is_in_place and ".." not in parts and not any(Path(part).drive for part in parts)


@contextmanager
def staging() -> Iterator[Path]:
    """A folder for the files until all is known to be well. A killed restore's folder is cleared."""
    folder = Path(settings.TEILSTROM_HOME, "restoring")
    shutil.rmtree(folder, ignore_errors=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def stage(member: Member, folder: Path) -> None:
    path = folder / member.name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch(mode=0o600 if member.name == PREFIX + SECRET_KEY else 0o666)
    with path.open("wb") as file:
        shutil.copyfileobj(member, file)


def put_in_place(folder: Path, undo: ExitStack) -> None:
    """Move the staged files into the data folder. Closing `undo` moves them back."""
    for place in INBOXES + OTHERS:
        if (staged := folder / PREFIX / place).exists():
            _location(place).parent.mkdir(parents=True, exist_ok=True)
            _merge(staged, _location(place), undo, replaces=place in (STORE, SECRET_KEY))
    if hasattr(os, "sync"):
        os.sync()


def _merge(staged: Path, target: Path, undo: ExitStack, *, replaces: bool) -> None:
    if not target.exists():
        _move(staged, target, undo)
    elif staged.is_dir() and target.is_dir():
        for child in staged.iterdir():
            _merge(child, target / child.name, undo, replaces=replaces)
    elif not filecmp.cmp(staged, target, shallow=False):
        if not replaces:
            raise Refused(_("%(path)s differs from the backup's. Move it away first.") % {"path": target})
        _move(target, staged.with_name(f"{staged.name}.replaced"), undo)
        _move(staged, target, undo)


def _move(source: Path, target: Path, undo: ExitStack) -> None:
    shutil.move(source, target)
    undo.callback(shutil.move, target, source)
