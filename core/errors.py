"""The errors that people are meant to read."""

import unicodedata
from collections.abc import Sequence

from django.utils.translation import gettext as _

MOST_PROBLEMS_SHOWN = 20
_LONGEST_PLACE, _LONGEST_CAUSE = 200, 500


class Refused(Exception):
    """A request that cannot be carried out. The message names the cause; nothing was changed."""


class BadFile(Refused):
    """A file that cannot be used. `place` is a cell, row, line or key; empty for the whole file.

    Place and cause may quote the file, so they are made fit for a terminal and a database.
    """

    def __init__(self, file: str, place: str, cause: str) -> None:
        file, place = printable(file), printable(shortened(place, _LONGEST_PLACE))
        cause = "\n".join(printable(shortened(line, _LONGEST_CAUSE)) for line in cause.split("\n"))
        super().__init__(f"{file}, {place}: {cause}" if place else f"{file}: {cause}")
        self.file, self.place, self.cause = file, place, cause


def printable(text: str) -> str:
    """Without control characters, and bytes of a file name that no database takes as text."""
    if text.isprintable():
        return text
    return "".join("?" if unicodedata.category(character)[0] == "C" else character for character in text)


def shortened(text: str, most: int) -> str:
    """Without its middle, if it is too long."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def refuse_all(problems: Sequence[object]) -> None:
    """Raise one error that lists the problems, if there are any, so that people can mend them in one go."""
    if not problems:
        return
    lines = [str(problem) for problem in problems[:MOST_PROBLEMS_SHOWN]]
    if len(problems) > MOST_PROBLEMS_SHOWN:
        lines.append(_("… and %(count)d more") % {"count": len(problems) - MOST_PROBLEMS_SHOWN})
    raise Refused("\n".join(lines))
