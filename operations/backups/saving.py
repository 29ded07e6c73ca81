"""Writes a backup while the installation goes on working."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import IO

import msgspec
from django.db.models import Model
from django.utils.translation import gettext as _

from core import filestore
from core.errors import Refused
from core.progress import Progress, no_progress
from operations.backups import archive, files, manifest, rows, schema

# A restore must not sign anybody in who has signed out since.
_LEFT_EMPTY = {"django_session"}


@dataclass
class Saved:
    rows: int = 0
    files: int = 0
    altered: list[Path] = field(default_factory=list)  # stored files that no longer match their name


def back_up(target: IO[bytes], *, now: datetime, progress: Progress = no_progress) -> Saved:
    saved, last_erasure = Saved(), filestore.last_erasure()
    with archive.writing(target, version("teilstrom"), now) as writer:
        _add_files(writer, files.INBOXES, saved)
        with rows.snapshot():
            described = _add_database(writer, progress)
        writer.add(manifest.NAME, msgspec.json.encode(described))
        saved.rows = described.rows
        _add_files(writer, files.OTHERS, saved)
        if filestore.last_erasure() != last_erasure:
            # The snapshot may name a file that was gone before its turn came.
            raise Refused(_("A member's data was erased during the backup. Run it again."))
    return saved


@contextmanager
def new_file(path: Path) -> Iterator[IO[bytes]]:
    """It appears whole or not at all, and only its owner can read it."""
    if path.exists():
        raise Refused(_("%(path)s exists already. Choose another name.") % {"path": path})
    if not path.parent.is_dir():
        raise Refused(_("There is no folder %(path)s.") % {"path": path.parent})
    if files.is_copied(path):
        raise Refused(_("%(path)s would be part of its own backup. Choose another folder.") % {"path": path})
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.", suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _add_database(writer: archive.Writer, progress: Progress) -> manifest.Manifest:
    described = manifest.Manifest(schema.applied(), {})
    if not described.migrations:
        raise Refused(_("There is nothing to back up. Check TEILSTROM_HOME and DATABASE_URL."))
    if unknown := schema.unknown(described.migrations):
        message = _("The database belongs to a later release (%(migration)s). Upgrade Teilstrom first.")
        raise Refused(message % {"migration": unknown[0]})
    tables = schema.tables()
    for done, (name, model) in enumerate(tables.items(), 1):
        count = 0 if name in _LEFT_EMPTY else _add_rows(writer, name, model)
        described.tables[name] = manifest.Table(list(rows.fields_of(model)), count, rows.last_id(model))
        progress(done, len(tables))
    return described


def _add_rows(writer: archive.Writer, name: str, model: type[Model]) -> int:
    count = 0
    for number, chunk in enumerate(rows.chunks(model), 1):
        writer.add(f"{manifest.TABLES}{name}/{number:06d}.jsonl", chunk)
        count += chunk.count(b"\n")
    return count


def _add_files(writer: archive.Writer, places: Iterable[str], saved: Saved) -> None:
    for place in places:
        for name, path in files.listed(place):
            try:
                file = path.open("rb")
            except FileNotFoundError:
                continue  # taken from its inbox or outbox meanwhile
            with file:
                sha256 = writer.add_file(name, file)
            saved.files += 1
            # A packed file's hash differs from its name, so it needs a closer look.
            is_doubtful = path.name != sha256 and path == filestore.path_of(path.name)
            if is_doubtful and not filestore.is_intact(path.name):
                saved.altered.append(path)
