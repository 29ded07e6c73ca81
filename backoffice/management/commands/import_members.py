from dataclasses import fields
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from backoffice.memberlist import Options, import_members
from core import commands, limits
from core.days import vienna_today
from core.inputs import read_file


class Command(commands.Command):
    help = "Create or update members, metering points and participations from a CSV or Excel table."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file",
            type=Path,
            metavar="FILE",
            help="a member list, an EEGFaktura workbook or opening balances",
        )
        parser.add_argument("--dry-run", action="store_true", help="check the table and store nothing")
        moving = parser.add_argument_group("for EEGFaktura's workbooks")
        moving.add_argument(
            "--active-from", type=commands.day_argument, metavar="DATE", help="the first day to bill here"
        )
        moving.add_argument("--community", default="", metavar="CODE", help="if none has the file's ID")
        for side in ("consumer", "producer"):
            moving.add_argument(
                f"--{side}-tariff", default="", metavar="CODE", help="if none has the row's tariff name"
            )
        moving.add_argument(
            "--number-prefix", default="", metavar="TEXT", help="put before the file's member numbers"
        )

    def run(self, **options: Any) -> None:
        path, chosen = options["file"], Options(**{each.name: options[each.name] for each in fields(Options)})
        content = read_file(path, limits.MOST_MEMBER_LIST_BYTES)
        summary = import_members(path.name, content, chosen, today=vienna_today(), dry_run=options["dry_run"])
        for line in (*summary.warnings, *summary.lines()):
            self.say(line)
        if options["dry_run"]:
            self.say(_("This was a dry run. Nothing was stored."))
