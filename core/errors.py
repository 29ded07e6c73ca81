"""The errors that people are meant to read."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

MOST_PROBLEMS_SHOWN = 20


class Refused(Exception):
    """A request that cannot be carried out. The message names the cause; nothing was changed."""


class BadFile(Refused):
    """A file that cannot be used. `place` is a cell, row, line or key; empty for the whole file."""

    def __init__(self, file: str, place: str, cause: str) -> None:
        super().__init__(f"{file}, {place}: {cause}" if place else f"{file}: {cause}")
        self.file, self.place, self.cause = file, place, cause


def refuse_all(problems: Sequence[object]) -> None:
    """Raise one error that lists the problems, if there are any, so that people can mend them in one go."""
    if not problems:
        return
    lines = [str(problem) for problem in problems[:MOST_PROBLEMS_SHOWN]]
    if len(problems) > MOST_PROBLEMS_SHOWN:
        lines.append(_("… and %(count)d more") % {"count": len(problems) - MOST_PROBLEMS_SHOWN})
    raise Refused("\n".join(lines))
