from argparse import ArgumentTypeError
from typing import Any

from django.core.management.base import CommandParser

from billing.factors.proposal import Row, Wishes
from billing.factors.suggesting import suggest_factors
from core import commands
from core.days import vienna_today

COLUMNS = ["metering_point", "community", "factor", "current_factor", "member", "current_kwh", "kwh", "note"]


def _percent(text: str) -> int:
    if text.isdecimal() and 1 <= int(text) <= 100:
        return int(text)
    raise ArgumentTypeError(f"{text!r} is not a whole percentage from 1 to 100")


class Command(commands.Command):
    help = "Propose participation factors from a period's measured values. Changes nothing."
    prints_rows = True

    def add_arguments(self, parser: CommandParser) -> None:
        day: dict[str, Any] = {"type": commands.day_argument, "metavar": "DATE", "required": True}
        parser.add_argument("--from", dest="first_day", help="the first day", **day)
        parser.add_argument("--to", dest="last_day", help="the last day", **day)
        target: dict[str, Any] = {"type": _percent, "metavar": "PERCENT"}
        parser.add_argument(
            "--coverage-target", help="cut large consumers until small ones get this", **target
        )
        parser.add_argument("--sales-target", help="cut large plants until small ones sell this", **target)
        parser.add_argument(
            "--use-room", action="store_true", help="let a point's factors rise to 100 in all"
        )

    def run(self, **options: Any) -> None:
        wishes = Wishes(**{name: options[name] for name in Wishes.__struct_fields__ if name in options})
        with self.progress("") as progress:
            suggestion = suggest_factors(wishes, today=vienna_today(), progress=progress)
        self.print_rows(COLUMNS, [_printed(row) for row in suggestion.proposal.rows])
        for line in (*suggestion.lines, *suggestion.warnings):
            self.say(line)


def _printed(row: Row) -> dict[str, object]:
    return {name: getattr(row, name, None) for name in COLUMNS} | {
        "current_kwh": row.current.kwh if row.current else None,
        "kwh": row.proposed.kwh if row.proposed else None,
        "note": "cut" if row.is_cut else str(row.held or ""),
    }
