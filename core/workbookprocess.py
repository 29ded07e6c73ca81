"""Reads a workbook in a process of its own, which hands the rows over through a pipe.

calamine ends its process if it cannot allocate, and a damaged .xls file can keep it in a loop. This module
is also that process's script, so it does without Django. Celery's workers may not use `multiprocessing`.
"""

import faulthandler
import io
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import IO, TYPE_CHECKING, Any, Literal
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum

from core.sheetspans import TooManyCells, check_spans, most_cells_in

if TYPE_CHECKING:
    from core.cells import Cell

_COMMAND = (sys.executable, "-P", "-c", f"from {__name__} import serve; serve()")
_BASE_BYTES, _BYTES_PER_BYTE, _BYTES_PER_CELL = 400_000_000, 10, 200
_BASE_SECONDS, _BYTES_PER_SECOND = 10, 1_000_000
_CELLS_AT_ONCE = 50_000

Ending = Literal["all read", "more sheets", "too many cells", "password", "damaged", "exhausted"]


@dataclass(frozen=True)
class Request:
    """For the first sheet, which is the one titled `prefer` if there is one, or else for all the others."""

    content: bytes
    unpacked_bytes: int
    most_cells: int
    prefer: str
    others: bool = False


@dataclass
class Answer:
    ending: Ending
    place: str = ""
    sheets: list[tuple[str, list[list["Cell"]]]] = field(default_factory=list)


def ask(request: Request) -> Answer:
    """A process that ends without an answer has run out of memory or time."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with Popen(_COMMAND, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, env=environment) as process:
        assert process.stdin
        assert process.stdout
        try:
            with process.stdin:
                pickle.dump(request, process.stdin)
            return _receive(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            return Answer("exhausted")
        finally:
            process.kill()


def _receive(pipe: IO[bytes]) -> Answer:
    sheets: list[tuple[str, list[list[Cell]]]] = []
    while True:
        match pickle.load(pipe):
            case str(title):
                sheets.append((title, []))
            case list(rows):
                sheets[-1][1].extend(rows)
            case Answer(ending, place):
                return Answer(ending, place, sheets)


def serve() -> None:
    """The other end of `ask`. It sends each sheet's title and batches of its rows, then an `Answer`."""
    request = pickle.load(sys.stdin.buffer)
    _bound(request)
    try:
        answer = _send_sheets(request)
    except TooManyCells as fault:
        answer = Answer("too many cells", str(fault))
    except PasswordError:
        answer = Answer("password")
    except MemoryError:
        answer = Answer("exhausted")
    except BaseException as fault:  # a panic in Rust is no `Exception`
        answer = Answer("too many cells" if "Cell limit exceeded" in str(fault) else "damaged")
    _send(answer)


def _send(message: object) -> None:
    pickle.dump(message, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _bound(request: Request) -> None:
    size = request.unpacked_bytes
    most_bytes = _BASE_BYTES + min(_BYTES_PER_BYTE * size, _BYTES_PER_CELL * request.most_cells)
    most_seconds = _BASE_SECONDS + size // _BYTES_PER_SECOND
    if sys.platform == "win32":
        faulthandler.dump_traceback_later(most_seconds, exit=True)
    else:
        import resource

        for limit, most in (
            (resource.RLIMIT_AS, most_bytes),
            (resource.RLIMIT_CPU, most_seconds),
            (resource.RLIMIT_CORE, 0),
        ):
            if not 0 <= resource.getrlimit(limit)[0] < most:  # unless a lower one is in force
                with suppress(ValueError, OSError):  # macOS bounds no memory
                    resource.setrlimit(limit, (most, most))
    if sys.platform == "linux":
        with suppress(OSError):  # if the machine runs out of memory first, this is the process to end
            Path("/proc/self/oom_score_adj").write_text("1000")


def _send_sheets(request: Request) -> Answer:
    if request.content.startswith(b"PK") and not request.others:
        check_spans(ZipFile(io.BytesIO(request.content)), request.most_cells)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(request.content))
    titles = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    titles.sort(key=lambda title: title.strip().casefold() != request.prefer.casefold())
    cells_left = most_cells_in(request.unpacked_bytes, request.most_cells)
    for title in titles[1:] if request.others else titles[:1]:
        sheet = workbook.get_sheet_by_name(title)
        cells_left -= (sheet.end[0] + 1) * (sheet.end[1] + 1) if sheet.end else 0
        if cells_left < 0:
            raise TooManyCells(title)
        _send(title)
        for rows in _batches(sheet):
            _send(rows)
    return Answer("more sheets" if titles[1:] and not request.others else "all read")


def _batches(sheet: CalamineSheet) -> Iterator[list[list[Any]]]:
    """The rows from A1 on. Equal texts become one object, which halves the memory that a report takes."""
    if not (sheet.start and sheet.end):
        return
    rows, margin = sheet.iter_rows(), [""] * sheet.start[1]  # it leaves out empty columns on the left
    while batch := list(islice(rows, _CELLS_AT_ONCE // (sheet.end[1] + 1) + 1)):
        shared = dict[str, str]().setdefault
        yield [margin + [shared(cell, cell) if type(cell) is str else cell for cell in row] for row in batch]
