import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from core import commands
from core.days import VIENNA
from core.errors import Refused, refuse_all
from operations.backups.saving import back_up, new_file


class Command(commands.Command):
    help = "Write the database and all files into one archive. The site can keep running."
    # It works on the tables as they are, so also between installing a release and `migrate`.
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "target", metavar="FILE", help="a new .tar.gz, a folder for a dated one, or - for standard output"
        )

    def run(self, **options: Any) -> None:
        now, path, is_piped = timezone.now(), Path(options["target"]), options["target"] == "-"
        if is_piped and sys.stdout.isatty():
            raise Refused(_("A backup cannot be shown in a terminal. Name a file."))
        if not is_piped and (path.is_dir() or options["target"].endswith(("/", "\\"))):
            path /= f"teilstrom-{now.astimezone(VIENNA):%Y-%m-%d-%H%M%S}.tar.gz"
        with (
            nullcontext(sys.stdout.buffer) if is_piped else new_file(path) as file,
            self.progress(_("Backing up")) as progress,
        ):
            saved = back_up(file, now=now, progress=progress)
            file.flush()
        counts = {"rows": saved.rows, "files": saved.files, "path": path}
        self.say(_("Backed up to %(path)s. Rows: %(rows)d, files: %(files)d.") % counts)
        refuse_all(
            [_("The stored file %(path)s has been altered.") % {"path": each} for each in saved.altered]
        )
