from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from banking.statements.importing import COLUMNS, import_statements
from core import commands
from core.days import vienna_today
from core.errors import refuse_all
from core.inputs import files_at


class Command(commands.Command):
    help = "Book bank statements: camt.053, .054, .052 or CSV, also in a folder or zip."
    prints_rows = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("--dry-run", action="store_true", help="show what would be booked")
        parser.add_argument("--account", default="", metavar="IBAN", help="for a file that names none")

    def run(self, **options: Any) -> None:
        imported = import_statements(
            files_at(options["files"]),
            today=vienna_today(),
            account=options["account"],
            dry_run=options["dry_run"],
        )
        if imported.rows or not imported.refusals:
            self.print_rows(COLUMNS, imported.rows)
            self.say(imported.summary)
        for warning in imported.warnings:
            self.say(warning)
        if options["dry_run"]:
            self.say(_("This was a trial: nothing has been booked."))
        refuse_all(imported.refusals)
