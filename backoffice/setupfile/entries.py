"""The file's tables as entries that know their place, so that every message can name it."""

import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from difflib import get_close_matches

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core import limits
from core.cells import BadCell
from core.errors import BadFile, refuse_all
from core.text import decode

# tomllib's time and memory grow with the square of a dotted key's parts.
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){50}""")


@dataclass(frozen=True)
class Entry:
    file: str
    place: str
    values: dict[str, object]

    def fault(self, key: str, cause: str) -> BadFile:
        return BadFile(self.file, self._place_of(key), cause)

    @contextmanager
    def reading(self, key: str) -> Iterator[None]:
        """Give what is refused inside the place of this key."""
        try:
            yield
        except ValidationError as fault:
            raise self.fault(key, " ".join(fault.messages)) from None
        except BadCell as fault:
            raise self.fault(key, str(fault)) from None

    def refuse_unknown_keys(self, known: Collection[str]) -> None:
        refuse_all([self.fault(key, _advice(key, known)) for key in self.values if key not in known])

    def entries(self, key: str) -> list["Entry"]:
        """The table, or the list of tables, under this key."""
        value = self.values.get(key, [])
        if not isinstance(value, list):
            return [self._child(self._place_of(key if self.place else f"[{key}]"), value)]
        place = self._place_of(key if self.place else f"[[{key}]]")
        return [self._child(f"{place} {number}", table) for number, table in enumerate(value, 1)]

    def flattened(self, known: Collection[str]) -> "Entry":
        """The entry with `a = { b = 1 }` as the key `a.b`, wherever such keys are known."""
        values = dict(self.values)
        for group in {key.partition(".")[0] for key in known if "." in key} & set(values):
            inner = self._child(self._place_of(group), values.pop(group))
            values |= {f"{group}.{key}": value for key, value in inner.values.items()}
        return replace(self, values=values)

    def _place_of(self, key: str) -> str:
        return ", ".join(filter(None, [self.place, key[:60]]))

    def _child(self, place: str, table: object) -> "Entry":
        if not isinstance(table, dict):
            raise BadFile(self.file, place, _("A table of keys and values belongs here."))
        if isinstance(name := table.get("code", table.get("tariff")), str):
            place = f"{place} ({name[:50]})"
        return _entry(self.file, place, table)


def read_toml(name: str, content: bytes) -> Entry:
    limits.check_size(name, len(content), limits.MOST_SETUP_BYTES)
    # Text that was copied from a page or a mail has no-break spaces.
    text = re.sub(r"\r\n?", "\n", decode(name, content)).replace("\xa0", " ")
    if deep := _DEEP_KEY.search(text):
        raise _too_deep(name, _("line %(number)d") % {"number": text.count("\n", 0, deep.start()) + 1})
    try:
        table = tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise _too_deep(name, "") from None
    except (ValueError, ArithmeticError) as fault:
        cause = _('This is not valid TOML (%(cause)s). Text, "9,95" and "31.12.2026" need straight quotes.')
        raise BadFile(name, "", cause % {"cause": fault}) from None
    _check_bounds(name, table, [])
    return _entry(name, "", table)


def _check_bounds(file: str, value: object, path: list[str]) -> None:
    """Refuse what Python would fail to turn into text."""
    if len(path) > limits.MOST_SETUP_DEPTH:
        raise _too_deep(file, ", ".join(path))
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
            _check_bounds(file, inner, [*path, str(key)])
    elif isinstance(value, int) and value.bit_length() > 128:
        raise BadFile(file, ", ".join(path), _("This number is too large."))


def _too_deep(file: str, place: str) -> BadFile:
    cause = _("Tables or lists are nested more than %(limit)d levels deep.")
    return BadFile(file, place, cause % {"limit": limits.MOST_SETUP_DEPTH})


def _entry(file: str, place: str, table: dict[str, object]) -> Entry:
    entry = Entry(file, place, {})
    for key, value in table.items():
        if key.lower() in entry.values:
            raise entry.fault(key, _("This is given twice."))
        entry.values[key.lower()] = value
    return entry


def _advice(key: str, known: Collection[str]) -> str:
    if close := get_close_matches(key, known, n=1):
        return _("This key is unknown. Did you mean “%(key)s”?") % {"key": close[0]}
    return _("This key is unknown. Possible here: %(keys)s") % {"keys": ", ".join(known)}
