from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from backoffice.setupfile.loading import load_setup
from core import commands, limits
from core.inputs import read_file


class Command(commands.Command):
    help = "Create or update the operator, communities, tariff sheets and prices that a set-up file names."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE.toml")
        parser.add_argument("--reason", default="", metavar="TEXT", help="why invoiced sheets are revised")
        parser.add_argument("--dry-run", action="store_true", help="show what would change, and keep nothing")

    def run(self, **options: Any) -> None:
        path = options["file"]
        content = read_file(path, limits.MOST_SETUP_BYTES)
        loaded = load_setup(str(path), content, reason=options["reason"], dry_run=options["dry_run"])
        created = [change for change in loaded.changes if change.created]
        changed = [change for change in loaded.changes if change.keys]
        for change in created:
            self.say(_("Created: %(subject)s") % {"subject": change.subject})
        for change in changed:
            keys = ", ".join(change.keys)
            self.say(_("Changed: %(subject)s (%(keys)s)") % {"subject": change.subject, "keys": keys})
        unchanged = len(loaded.changes) - len(created) - len(changed)
        self.say(
            _("%(created)d created, %(changed)d changed, %(unchanged)d unchanged.")
            % {"created": len(created), "changed": len(changed), "unchanged": unchanged}
        )
        for warning in loaded.warnings:
            self.say(_("Warning: %(warning)s") % {"warning": warning})
        if options["dry_run"]:
            self.say(_("This was a dry run; nothing was stored."))
