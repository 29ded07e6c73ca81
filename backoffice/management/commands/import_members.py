from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from backoffice.memberlist import import_members
from core import commands, limits


class Command(commands.Command):
    help = "Creates or updates members, metering points and participations from a CSV or Excel table."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a table with a row per participation")
        parser.add_argument("--dry-run", action="store_true", help="check the table and store nothing")

    def run(self, **options: Any) -> None:
        path = options["file"]
        summary = import_members(path.name, limits.read_file(path), dry_run=options["dry_run"])
        for warning in summary.warnings:
            self.say(warning)
        for line, tally in (
            (_("Members: %(new)d new, %(changed)d changed, %(unchanged)d unchanged"), summary.members),
            (_("Metering points: %(new)d new, %(changed)d changed, %(unchanged)d unchanged"), summary.points),
            (
                _("Participations: %(new)d new, %(changed)d changed, %(unchanged)d unchanged"),
                summary.participations,
            ),
        ):
            self.say(line % vars(tally))
        if summary.tax_statuses_set:
            self.say(_("Tax statuses set: %(count)d") % {"count": summary.tax_statuses_set})
        if options["dry_run"]:
            self.say(_("This was a dry run. Nothing was stored."))
