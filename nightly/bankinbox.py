"""Imports the statements in `bank/inbox`, and moves each to `bank/done` or `bank/refused`."""

import shutil
from datetime import date
from itertools import count
from pathlib import Path

from django.conf import settings

from banking.statements.importing import Imported, import_statements
from core.inputs import files_at, paths_in


def folder(name: str) -> Path:
    return Path(settings.TEILSTROM_HOME, "bank", name)


def refused_files() -> list[Path]:
    return list(paths_in(folder("refused"))) if folder("refused").is_dir() else []


def waiting_files() -> list[Path]:
    folder("inbox").mkdir(parents=True, exist_ok=True)
    return list(paths_in(folder("inbox")))


def import_file(path: Path, today: date) -> Imported:
    """A crash before the move is harmless, since a file that is imported again books nothing."""
    imported = import_statements(files_at([path]), today=today)
    aside = folder("refused" if imported.refusals else "done") / str(today)
    aside.mkdir(parents=True, exist_ok=True)
    targets = (aside / (f"{number}-{path.name}" if number > 1 else path.name) for number in count(1))
    shutil.move(path, next(target for target in targets if not target.exists()))
    return imported
