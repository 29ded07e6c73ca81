from importlib.resources import files
from typing import Any

from django.core.management.base import CommandParser

from core import commands

_FILES = {"setup": "setup.toml", "members": "members.csv", "tariffs": "tariffs.toml"}


class Command(commands.Command):
    help = "Print a file to start from: a club's set-up, its members, or published tariffs and prices."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", choices=_FILES)

    def run(self, **options: Any) -> None:
        example = files("backoffice") / "examples" / _FILES[options["name"]]
        self.stdout.write(example.read_text(encoding="utf-8"), ending="")
