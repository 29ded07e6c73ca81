"""Reads the `EP` entries of one series in a ConsumptionRecord, a column at a time."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import cast

import numpy as np
from django.utils.translation import gettext as _
from lxml import etree
from numpy.typing import NDArray

from core.days import SLOT_SECONDS
from core.errors import BadFile
from core.units import MILLION, to_millionths
from core.xmlfiles import Element, bad_element
from meteringpoints.readings import MOST_UKWH, Energies, Qualities, Quality

Positions = tuple[NDArray[np.int64], Energies, Qualities]

_KWH_PER_UNIT = {"KWH": 1, "MWH": 1_000, "GWH": 1_000_000}
_QUALITIES = {
    "L1": Quality.L1,
    "L2": Quality.L2,
    "L3": Quality.L3,
    "": Quality.UNRATED,
    # The classic ways of reading a meter say nothing about a quarter hour, so such values wait for review.
    **dict.fromkeys(("01", "02", "03", "04", "05"), Quality.L3),
}
_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,10}(?:\.[0-9]{0,18})?|\.[0-9]{1,18})")
_SHORT_NUMBERS = re.compile(r"(?:-?[0-9]{1,6}+(?:\.[0-9]{0,6}+)?+;)*+")
_APART = "\0"  # which no XML text can hold
_LONGEST_REMEMBERED = 100_000  # characters of a column; a month's times have 77,000


class _Unreadable(Exception):
    """Carries the cause, with a placeholder for the text."""


def read_positions(name: str, data: Element) -> Positions:
    """The slots, energies and qualities of an `EnergyData` element, in the file's order."""
    unit = data.get("UOM", "").strip().upper()
    if unit not in _KWH_PER_UNIT:
        cause = _("The unit is “%(unit)s”; energy must come in KWH, MWH or GWH.") % {"unit": unit[:20]}
        raise bad_element(name, data, cause)
    columns = _Columns(name, data)
    slots = columns.convert_recurring("DTF", _slot)
    by_end = columns.convert_recurring("DTT", _slot_before)
    if by_end.tobytes() != slots.tobytes():
        for index in np.flatnonzero((by_end != 0) & (by_end != slots))[:1]:
            cause = _("The value that ends at “%(text)s” is not for a quarter hour.")
            raise columns.fault("DTT", index, cause)
    ukwh = _energies(columns, _KWH_PER_UNIT[unit])
    return slots, ukwh, columns.convert_recurring("MM", _quality).astype(np.uint8)


class _Columns:
    def __init__(self, name: str, data: Element) -> None:
        self._name, self._data = name, data
        self._namespace = etree.QName(data).namespace

    def texts(self, tag: str) -> list[str]:
        """One text per entry; empty where the element is absent."""
        if self._namespace:
            texts = cast(list[str], _texts_at(self._namespace, tag)(self._data))
            if len(texts) == len(self._data):
                return texts
        return [entry.findtext(f"{{*}}{tag}", "") for entry in self._data]

    def convert(self, tag: str, read: Callable[[str], int]) -> NDArray[np.int64]:
        texts = self.texts(tag)
        remaining = iter(texts)
        try:
            return np.fromiter(map(read, remaining), np.int64, len(texts))
        except _Unreadable as cause:
            raise self.fault(tag, len(texts) - len(list(remaining)) - 1, str(cause)) from None

    def convert_recurring(self, tag: str, read: Callable[[str], int]) -> NDArray[np.int64]:
        """For times and qualities, whose whole column is the same in most of a day's messages."""
        column = _APART.join(self.texts(tag))
        if 0 < len(column) <= _LONGEST_REMEMBERED:
            with suppress(_Unreadable):  # `convert` finds the place
                return _converted(column, read)
        return self.convert(tag, read)

    def fault(self, tag: str, index: int, cause: str) -> BadFile:
        entry = self._data[int(index)]
        element = entry.find(f"{{*}}{tag}")
        # A message is often one long line, so the line alone would not lead anybody there.
        where = f"{self._data.get('MeterCode')}, EP {index + 1}, {tag}"
        text = "" if element is None else (element.text or "").strip()[:60]
        return bad_element(
            self._name, entry if element is None else element, f"{where}: {cause % {'text': text}}"
        )


@lru_cache(maxsize=64)
def _texts_at(namespace: str, tag: str) -> etree.XPath:
    """At most one text per entry, so that a full count means that none is missing."""
    path = f"m:EP/m:{tag}[1]/text()[1]"
    return etree.XPath(path, namespaces={"m": namespace}, smart_strings=False, regexp=False)


@lru_cache(maxsize=64)
def _converted(column: str, read: Callable[[str], int]) -> NDArray[np.int64]:
    values = np.fromiter(map(read, column.split(_APART)), np.int64)
    values.flags.writeable = False
    return values


@lru_cache(maxsize=40_000)  # a year's quarter hours
def _slot(text: str) -> int:
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        moment = None
    if not moment or not moment.tzinfo or not 2000 <= moment.year < 2100:
        raise _Unreadable(_("“%(text)s” is not a time with its offset, like 2026-01-31T13:45:00+01:00."))
    slot, rest = divmod(moment.timestamp(), SLOT_SECONDS)
    if rest:
        raise _Unreadable(_("“%(text)s” is not on a full quarter hour."))
    return int(slot)


@lru_cache(maxsize=40_000)
def _slot_before(end: str) -> int:
    return _slot(end) - 1 if end else 0


@lru_cache(maxsize=64)
def _quality(text: str) -> int:
    try:
        return int(_QUALITIES[text.strip().upper()])
    except KeyError:
        raise _Unreadable(_("“%(text)s” is not a quality; L1, L2, L3 and 01 to 05 are.")) from None


def _energies(columns: _Columns, kwh_per_unit: int) -> Energies:
    texts = columns.texts("BQ")
    joined = ";".join(texts) + ";"
    if _SHORT_NUMBERS.fullmatch(joined) and joined.count(";") == len(texts):
        # Exact: twelve digits are far fewer than a double holds, so rounding restores each of them.
        ukwh = np.rint(np.array(texts, np.float64) * MILLION).astype(np.int64) * kwh_per_unit
        if np.abs(ukwh).max() <= MOST_UKWH:
            return ukwh
    return columns.convert("BQ", lambda text: _ukwh(text.strip(), kwh_per_unit))


def _ukwh(text: str, kwh_per_unit: int) -> int:
    if not _NUMBER.fullmatch(text):
        raise _Unreadable(_("“%(text)s” is not a number like 0.125."))
    ukwh = to_millionths(Decimal(text) * kwh_per_unit)
    if abs(ukwh) > MOST_UKWH:
        raise _Unreadable(_("“%(text)s” is more energy than any metering point has in a quarter hour."))
    return ukwh
