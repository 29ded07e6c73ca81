from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from core.days import vienna_today
from core.errors import Refused, refuse_all
from nightly import running
from nightly.following import follow
from nightly.summary import steps_of

COLUMNS = ["step", "state", "parts", "count", "seconds"]


class Command(commands.Command):
    help = "Do the night's work: import, settle, charge, close, mail and verify."
    prints_rows = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--today", type=commands.day_argument, metavar="DATE", help="work as if it were this day"
        )
        parser.add_argument(
            "--patience",
            type=int,
            default=60,
            metavar="SECONDS",
            help="with REDIS_URL: how long to wait while no worker is at work (default: 60)",
        )

    def run(self, **options: Any) -> None:
        if options["patience"] < 1:
            raise Refused(_("--patience needs at least one second."))
        night = running.begin(options["today"] or vienna_today())
        with self.progress(_("Night's work")) as progress:
            follow(night, patience_seconds=options["patience"], progress=progress)
        steps = steps_of(night)
        rows = [
            (step.name, step.state.value, len(step.parts), step.count, Decimal(f"{step.seconds:.1f}"))
            for step in steps
        ]
        self.print_rows(COLUMNS, [dict(zip(COLUMNS, row, strict=True)) for row in rows])
        for step in steps:
            for note in step.notes:
                self.say(f"{step.label}: {note}")
        refuse_all([f"{step.label}: {problem}" for step in steps for problem in step.problems])
        self.say(_("The night's work is done."))
