import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from core.days import VIENNA
from core.errors import Refused
from operations.backups import restoring
from operations.backups.archive import Reader


class Command(commands.Command):
    help = "Fill an empty installation from a backup, on either database."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("source", metavar="FILE", help="what `backup` wrote, or - for standard input")
        parser.add_argument("--check", action="store_true", help="only test the backup; works anywhere")

    def run(self, **options: Any) -> None:
        with _opened(options["source"]) as file, self.progress(_("Restoring")) as progress:
            backup = Reader(file, options["source"])
            contents = restoring.check(backup) if options["check"] else restoring.restore(backup, progress)
        if options["check"]:
            message = _("The backup of %(time)s is intact. Rows: %(rows)d, files: %(files)d.")
        else:
            message = _(
                "The backup of %(time)s is restored. Rows: %(rows)d, files: %(files)d. "
                "Now run `teilstrom verify`."
            )
        time = f"{contents.made_at.astimezone(VIENNA):%Y-%m-%d %H:%M}"
        self.say(message % {"time": time, "rows": contents.database.rows, "files": contents.files})


@contextmanager
def _opened(source: str) -> Iterator[IO[bytes]]:
    """A backup is read twice, so one from a pipe is first copied to the disk."""
    with open(sys.stdin.fileno(), "rb", closefd=False) if source == "-" else Path(source).open("rb") as file:
        if file.isatty():
            raise Refused(_("Name the backup's file, or pipe it in."))
        if file.seekable():
            yield file
            return
        with tempfile.TemporaryFile(dir=settings.TEILSTROM_HOME) as copy:
            shutil.copyfileobj(file, copy)
            yield copy
