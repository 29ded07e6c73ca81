"""The folders eda/inbox and eda/outbox, which another program fills and empties."""

import io
import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from zipfile import is_zipfile

from django.conf import settings

from core.errors import BadFile
from core.inputs import InputFile, read_file
from core.xmlfiles import is_xml, parse_xml

_DRAFT = re.compile(
    r"[.~].*|.*\.(part|partial|filepart|tmp|temp|crdownload)|thumbs\.db|desktop\.ini", re.IGNORECASE
)
_WHOLE = re.compile(rb"</(\w+:)?(ConsumptionRecord|ECMPList|C[MP](Notification|Revoke))>\s*\Z")
_SECONDS_TO_FINISH = 600
_BATCH = 200


def inbox() -> Path:
    return _folder("inbox")


def outbox() -> Path:
    return _folder("outbox")


def _folder(name: str) -> Path:
    folder = Path(settings.TEILSTROM_HOME, "eda", name)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def write(folder: Path, name: str, content: bytes) -> None:
    """The file appears whole or not at all."""
    draft = folder / f".{name}.{os.getpid()}.part"
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(folder / name)
    finally:
        draft.unlink(missing_ok=True)


def collect(folder: Path, keep: Callable[[Iterator[InputFile]], object]) -> list[str]:
    """Pass the finished files to `keep`, and only then remove them. Returns why some could not be read."""
    paths = sorted(
        path
        for path in folder.rglob("*")
        if path.is_file()
        and not path.is_symlink()
        and not any(map(_DRAFT.fullmatch, path.relative_to(folder).parts))
    )
    problems: list[str] = []
    for start in range(0, len(paths), _BATCH):
        taken: dict[Path, int] = {}
        keep(_finished(paths[start : start + _BATCH], taken, problems))
        for path, size in taken.items():
            with suppress(FileNotFoundError):
                if path.stat().st_size == size:
                    path.unlink()
    return problems


def _finished(paths: list[Path], taken: dict[Path, int], problems: list[str]) -> Iterator[InputFile]:
    for path in paths:
        try:
            is_fresh = time.time() - path.stat().st_mtime < _SECONDS_TO_FINISH
            content = read_file(path)
        except (FileNotFoundError, BadFile) as fault:
            if path.exists():
                problems.append(str(fault))
            continue
        if not (is_fresh and _is_cut_off(content)):
            taken[path] = len(content)
            yield InputFile.of(path.name, content)


def _is_cut_off(content: bytes) -> bool:
    if content.startswith(b"PK"):
        return not is_zipfile(io.BytesIO(content))
    if not is_xml(content):
        return not content.strip()
    if _WHOLE.search(content[-200:]):
        return False
    try:
        parse_xml("", content)
    except BadFile:
        return True
    return False
