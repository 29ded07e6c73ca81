from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from core import commands
from core.errors import Refused
from core.inputs import files_at
from members.models import Community
from meteringpoints.importing import import_energy
from meteringpoints.merging import NeedsConfirmation


class Command(commands.Command):
    help = "Import EDA portal reports, ConsumptionRecord XML and plain tables, also from zips and folders."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("--community", metavar="CODE", help="whose data it is, if the files do not tell")
        parser.add_argument("--confirm", action="store_true", help="let reports replace values from XML")
        parser.add_argument("--dry-run", action="store_true", help="show what would change, and keep nothing")

    def run(self, **options: Any) -> None:
        community = Community.objects.by_code(options["community"]) if options["community"] else None
        with self.progress(_("Importing energy data")) as progress:
            summary = import_energy(
                files_at(options["files"]),
                now=timezone.now(),
                community=community,
                confirmed=options["confirm"],
                dry_run=options["dry_run"],
                progress=progress,
            )
        for line in (*summary.lines(), *summary.notes()):
            self.say(line)
        if options["dry_run"]:
            self.say(_("This was a dry run; nothing was stored."))
        if summary.refused:
            causes = [str(refusal) for refusal in summary.refused]
            if any(isinstance(refusal, NeedsConfirmation) for refusal in summary.refused):
                causes.append(_("If the report is right, import it again with --confirm."))
            raise Refused("\n".join(causes))
