"""What a scene of the demo works with: its folder, its calendar and the real commands."""

import io
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from django.core.management import call_command
from django.utils.translation import gettext as _

from core.days import Period, add_months
from core.errors import Refused

FULL_MONTHS = 3


@dataclass(frozen=True)
class Stage:
    folder: Path
    today: date
    say: Callable[[str], None]

    @property
    def days(self) -> Period:
        return Period(add_months(self.today, -FULL_MONTHS), self.today)

    def month(self, months_ago: int) -> Period:
        """The days of that month that are over."""
        return Period.month_of(add_months(self.today, -months_ago)) & self.days

    def write(self, name: str, content: bytes) -> Path:
        path = self.folder / "input" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        return path

    def tell(self, text: str) -> None:
        self.say(f"\n{text}")

    def run(self, *arguments: str | Path, holds_back: bool = False) -> None:
        """Run a command and show what it says, without its rows."""
        shown = (
            each.relative_to(self.folder).as_posix() if isinstance(each, Path) else each for each in arguments
        )
        self.say(f"  $ teilstrom {' '.join(shown)}")
        said, held_back = io.StringIO(), False
        try:
            call_command(*map(str, arguments), stdout=io.StringIO(), stderr=said)
        except SystemExit:
            held_back = True
        if said.getvalue():
            self.say(textwrap.indent(said.getvalue(), "    "))
        if held_back != holds_back:
            raise Refused(_("The demo stops here, because this command did not end as expected."))
