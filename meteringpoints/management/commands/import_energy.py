from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from core import commands
from core.days import list_days
from core.errors import Refused
from core.inputs import files_at
from members.models import Community
from meteringpoints.deliveries import NeedsConfirmation
from meteringpoints.importing import Summary, import_energy


class Command(commands.Command):
    help = "Imports EDA portal reports, ConsumptionRecord XML and plain tables, also from zips and folders."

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
        self._tell(summary)
        if options["dry_run"]:
            self.say(_("This was a dry run; nothing was stored."))
        if summary.refused:
            causes = [str(refusal) for refusal in summary.refused]
            if any(isinstance(refusal, NeedsConfirmation) for refusal in summary.refused):
                causes.append(_("If the report is right, import it again with --confirm."))
            raise Refused("\n".join(causes))

    def _tell(self, summary: Summary) -> None:
        self.say(
            _("Files: %(imported)d imported, %(repeated)d known already, %(refused)d refused.")
            % (vars(summary) | {"refused": len(summary.refused)})
        )
        if summary.period:
            self.say(
                _(
                    "Values for %(period)s: %(new)d new, %(changed)d changed, %(unchanged)d unchanged, "
                    "%(ignored)d outranked by stored ones."
                )
                % vars(summary)
            )
        if summary.unknown_points:
            self.say(_("Unknown metering points, whose values are kept for later:"))
            self.say("\n".join(f"  {point}" for point in sorted(summary.unknown_points)))
        if summary.outside_participation:
            self.say(_("Values that no participation uses, kept for later:"))
            for point, days in sorted(summary.outside_participation.items()):
                self.say(f"  {point}: {list_days(days)}")
        for warning, names in summary.warnings.items():
            files = names[0] if len(names) == 1 else _("%(count)d files") % {"count": len(names)}
            self.say(_("Warning: %(warning)s") % {"warning": f"{files}: {warning}"})
