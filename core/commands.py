"""The base of all commands: exit status, messages, row formats and progress."""

import locale
import os
import re
import sys
from argparse import ArgumentTypeError
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, NoReturn

from django.core.management.base import BaseCommand, CommandParser
from django.db import InterfaceError, OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import translation
from django.utils.translation import gettext as _

from core import output
from core.days import Period
from core.errors import Refused
from core.progress import Progress, no_progress


def month_argument(text: str) -> Period:
    if match := re.fullmatch(r"(20\d\d)-(0?[1-9]|1[0-2])", text):
        return Period.month_of(date(int(match[1]), int(match[2]), 1))
    raise ArgumentTypeError(f"{text!r} is not a month like 2026-01")


def euro_argument(text: str) -> Decimal:
    if re.fullmatch(r"\d{1,9}([.,]\d\d?)?", text):
        return Decimal(text.replace(",", "."))
    raise ArgumentTypeError(f"{text!r} is not an amount like 120.50")


def year_argument(text: str) -> int:
    if re.fullmatch(r"20\d\d", text):
        return int(text)
    raise ArgumentTypeError(f"{text!r} is not a year like 2026")


def day_argument(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not 2000 <= day.year < 2100:
        raise ArgumentTypeError(f"{text!r} is not a day like 2026-01-31")
    return day


def terminal_language() -> str:
    names = [os.environ.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")]
    chosen = next(filter(None, names), None) or locale.getlocale()[0] or ""
    return "de" if chosen.lower().startswith(("de", "german")) else "en"


class Command(BaseCommand):
    """Subclasses add `add_arguments` and `run`. Raising `Refused` prints its message and exits with 1.

    Standard output carries rows only; everything said to a person goes to standard error.
    """

    requires_system_checks: list[str] = []
    prints_rows = False
    needs_database = True

    def run(self, **options: Any) -> None:
        raise NotImplementedError

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        self.suppressed_base_arguments = {
            "--version", "--verbosity", "--settings", "--pythonpath", "--traceback", "--no-color",
            "--force-color",
        }  # fmt: skip
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        if self.prints_rows:
            parser.add_argument("--format", choices=output.FORMATS, default="table", help="how to print rows")
            parser.add_argument("--output", type=Path, metavar="FILE", help="write the rows to this file")

        def refuse(message: str) -> NoReturn:
            self._exit(f"{parser.format_usage()}{message}")

        parser.error = refuse  # type: ignore[method-assign]
        return parser

    def handle(self, *args: Any, **options: Any) -> None:
        self._format, self._output = options.get("format", "table"), options.get("output")
        with translation.override(terminal_language()):
            try:
                if self.needs_database:
                    self._require_migrated()
                self.run(**options)
            except Refused as refusal:
                self._exit(str(refusal))
            except BrokenPipeError:
                sys.exit(1)
            except OSError as fault:
                self._exit(f"{fault.filename}: {fault.strerror}" if fault.filename else str(fault))
            except (InterfaceError, OperationalError) as fault:
                self._exit(_("The database cannot be used: %(cause)s") % {"cause": fault})

    def say(self, message: str) -> None:
        self.stderr.write(message, style_func=str)

    def print_rows(self, columns: Sequence[str], rows: Sequence[output.Row]) -> None:
        if self._format == "table" and not rows and not self._output:
            return
        content = output.render(columns, rows, self._format)
        if not self._output and self._format != "xlsx":
            self.stdout.write(content.decode(), ending="")
        elif not self._output and self.stdout.isatty():
            raise Refused(_("An Excel file cannot be shown in a terminal. Add --output FILE.xlsx."))
        else:
            self.write_file(content)

    def write_file(self, content: bytes) -> None:
        if self._output:
            self._output.write_bytes(content)
        else:
            sys.stdout.buffer.write(content)

    @contextmanager
    def progress(self, label: str) -> Iterator[Progress]:
        """A progress bar, shown on a terminal only."""
        if not self.stderr.isatty():
            yield no_progress
            return
        from rich import console, progress

        with progress.Progress(console=console.Console(stderr=True), transient=True) as bar:
            task = bar.add_task(label, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)

    def _exit(self, message: str) -> NoReturn:
        self.stderr.write(message)
        sys.exit(1)

    def _require_migrated(self) -> None:
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            raise Refused(_("The database is not set up or not up to date. Run `teilstrom migrate` first."))
