"""Reads a grid operator's ConsumptionRecord message (DATEN_CRMSG): one point, any number of days."""

from collections import defaultdict
from datetime import UTC, datetime

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from lxml import etree

from core.days import VIENNA, slot_start
from core.identifiers import clean_metering_point
from core.xmlfiles import Element, bad_element, line_of
from meteringpoints.metercodes import METER_CODES, NAMESPACE_STEM
from meteringpoints.readers.energy_positions import read_positions
from meteringpoints.readings import Readings, Series, Source

_VERSIONS = ("01p30", "01p31", "01p40", "01p41")
_LONGEST_ID = 35


def read_consumption_record(name: str, root: Element) -> Readings:
    tag = etree.QName(root)
    if tag.localname != "ConsumptionRecord" or not (tag.namespace or "").startswith(NAMESPACE_STEM):
        cause = _("This XML is “%(root)s”, not energy data (an ebUtilities ConsumptionRecord).")
        raise bad_element(name, root, cause % {"root": tag.localname[:60]})
    warnings = []
    if (version := tag.namespace.removeprefix(NAMESPACE_STEM)) not in _VERSIONS:
        warning = _("ConsumptionRecord %(version)s is not known; it was read like 01.41.")
        warnings.append(warning % {"version": version[:20].replace("p", ".")})

    header = _required(name, root, "MarketParticipantDirectory", "RoutingHeader")
    process = _required(name, root, "ProcessDirectory")
    by_code = _energy_data(name, process)
    warnings += [
        _("The meter code “%(code)s” is not used; its values are not billed.") % {"code": code[:40]}
        for code in by_code
        if code not in METER_CODES
    ]
    used = {code: parts for code, parts in by_code.items() if code in METER_CODES}
    if len({METER_CODES[code][0] for code in used}) > 1:
        cause = _("The message mixes the meter codes of a consumer and a producer: %(codes)s")
        raise bad_element(name, process, cause % {"codes": ", ".join(used)})
    point = _point(name, process) if used else ""
    return Readings(
        Source.XML,
        [_series(name, point, code, parts) for code, parts in used.items()],
        warnings,
        created_at=_created_at(name, _required(name, header, "DocumentCreationDateTime")),
        sender=_id(name, header, "Sender", "MessageAddress").upper(),
        receiver=_id(name, header, "Receiver", "MessageAddress").upper(),
        message_id=_id(name, process, "MessageId"),
        ec_id=process.findtext("{*}ECID", "").strip().upper()[:_LONGEST_ID],
    )


def is_simulated(root: Element) -> bool:
    """Whether the sender marked the message as a test."""
    directory = root.find("{*}MarketParticipantDirectory")
    return directory is not None and directory.get("DocumentMode", "").strip().upper() == "SIMU"


def _required(name: str, parent: Element, *path: str) -> Element:
    for tag in path:
        child = next(parent.iterchildren(f"{{*}}{tag}"), None)
        if child is None:
            raise bad_element(name, parent, _("The element %(tag)s is missing.") % {"tag": tag})
        parent = child
    return parent


def _text(element: Element) -> str:
    return (element.text or "").strip()


def _id(name: str, parent: Element, *path: str) -> str:
    element = _required(name, parent, *path)
    if not 0 < len(_text(element)) <= _LONGEST_ID:
        cause = _("%(tag)s must have 1 to %(most)d characters.") % {"tag": path[-1], "most": _LONGEST_ID}
        raise bad_element(name, element, cause)
    return _text(element)


def _point(name: str, process: Element) -> str:
    element = _required(name, process, "MeteringPoint")
    try:
        return clean_metering_point(_text(element))
    except ValidationError as fault:
        raise bad_element(name, element, fault.messages[0]) from None


def _created_at(name: str, element: Element) -> datetime:
    try:
        moment = datetime.fromisoformat(_text(element))
    except ValueError:
        moment = None
    if not moment or not 2000 <= moment.year < 2100:
        cause = _("“%(text)s” is not a creation time like 2026-01-31T09:00:00Z.")
        raise bad_element(name, element, cause % {"text": _text(element)[:60]})
    # PostgreSQL takes no offset of 16 hours or more.
    return moment.replace(tzinfo=moment.tzinfo or VIENNA).astimezone(UTC)


def _energy_data(name: str, process: Element) -> dict[str, list[Element]]:
    """The `EnergyData` elements of all blocks, by meter code."""
    _required(name, process, "Energy", "EnergyData")
    by_code = defaultdict(list)
    for block in process.iterchildren("{*}Energy"):
        element = _required(name, block, "MeteringIntervall")
        if (interval := _text(element).upper()) != "QH":
            kind = {"H": _("hourly values"), "D": _("daily values")}.get(interval, _("other intervals"))
            cause = _("The message holds %(kind)s (%(interval)s). Ask the grid operator for quarter hours.")
            raise bad_element(name, element, cause % {"kind": kind, "interval": interval[:20]})
        for data in block.iterchildren("{*}EnergyData"):
            by_code[" ".join(data.get("MeterCode", "").upper().split())].append(data)
    return by_code


def _series(name: str, point: str, meter_code: str, parts: list[Element]) -> Series:
    blocks = [read_positions(name, data) for data in parts]
    slots, ukwh, quality = blocks[0] if len(blocks) == 1 else map(np.concatenate, zip(*blocks, strict=True))
    if (slots[1:] <= slots[:-1]).any():
        distinct, first, same_as = np.unique(slots, return_index=True, return_inverse=True)
        for index in np.flatnonzero((ukwh != ukwh[first][same_as]) | (quality != quality[first][same_as]))[
            :1
        ]:
            entry = [entry for data in parts for entry in data][index]
            cause = _("%(code)s has two different values for %(start)s.")
            raise bad_element(
                name, entry, cause % {"code": meter_code, "start": slot_start(int(slots[index]))}
            )
        slots, ukwh, quality = distinct, ukwh[first], quality[first]
    direction, code = METER_CODES[meter_code]
    return Series(point, direction, code, slots, ukwh, quality, line_of(parts[0]))
