"""Reads every kind of message by the local names of its elements, and so in any version."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import cache
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.core.validators import URLValidator
from django.utils.translation import gettext as _
from lxml import etree

from core.days import VIENNA, Period
from core.errors import BadFile
from core.inputs import InputFile, archive_members, nested_too_deep
from core.xmlfiles import Element, bad_element, is_xml, parse_xml
from eda.content import NAMESPACE_STEM, SEND_ERROR, Content, Header, Slice
from eda.workdays import day_of

T = TypeVar("T")
_ROOTS = {"CMRequest", "CMNotification", "CMRevoke", "CPRequest", "CPNotification", "ECMPList"}
_LONGEST_URL, _LONGEST_REASON = 200, 2000
_FLAGS = re.IGNORECASE | re.ASCII | re.DOTALL


def parse(name: str, content: bytes) -> Element:
    # An archive gets here only if it could not be unpacked. Trying again tells why.
    if members := archive_members(InputFile.of(name, content), content):
        for member in members:
            member.read()
        raise nested_too_deep(name)
    if not is_xml(content):
        raise BadFile(name, "", _("This is not XML. Reports and tables are imported as energy data."))
    return parse_xml(name, content)


def read(name: str, root: Element) -> Content:
    """Of energy data it reads only whom they are for."""
    tag, top = etree.QName(root), _Node(name, root)
    if tag.localname == SEND_ERROR:
        return _send_error(top)
    is_energy = tag.localname == "ConsumptionRecord"
    if not (tag.namespace or "").startswith(NAMESPACE_STEM) or not (is_energy or tag.localname in _ROOTS):
        cause = _("“%(root)s” is no EDA message that an energy community uses.")
        raise bad_element(name, root, cause % {"root": tag.localname[:60]})
    process = top.child("ProcessDirectory")
    header = _header(top.child("MarketParticipantDirectory"), process)
    ec_id = process.find("ECID", _upper_id) or process.find("CMRequest/ECID", _upper_id) or ""
    responses, slices = list(process.children("ResponseData")), tuple(_slices(process))
    parts = [process, *responses]
    points = {part.find("MeteringPoint", _upper_id) for part in parts} | {each.point for each in slices}
    points.discard(None)
    start, end = (process.find(f"Extension/{tag}", _moment) for tag in ("DateTimeFrom", "DateTimeTo"))
    return Content(
        header=header,
        point=(points.pop() or "") if len(points) == 1 else "",
        ec_id=ec_id,
        consent_id=next(filter(None, (part.find("ConsentId", _id) for part in parts)), ""),
        original_id=process.find("ResponseData/OriginalMessageID", _upper_id) or "",
        codes=tuple(code.get(".", _code) for each in responses for code in each.children("ResponseCode")),
        approval_url=process.find("PortalApprovalURL", _link) or "",
        last_day=process.find("ConsentEnd", _day),
        window=Period(day_of(start), day_of(end)) if start and end else None,
        slices=slices,
        reason=(process.find("Reason", str) or "")[:_LONGEST_REASON],
    )


class _Node:
    def __init__(self, name: str, element: Element) -> None:
        self._name, self.element = name, element

    def children(self, tag: str) -> Iterator["_Node"]:
        return (_Node(self._name, each) for each in self.element.iterchildren(f"{{*}}{tag}"))

    def child(self, tag: str) -> "_Node":
        if found := next(self.children(tag), None):
            return found
        raise self._missing(tag)

    def find(self, path: str, convert: Callable[[str], T]) -> T | None:
        found = self.element.find(_in_any_namespace(path))
        if found is None or not (text := (found.text or "").strip()):
            return None
        try:
            return convert(text)
        except (ValueError, ArithmeticError):
            cause = _("“%(text)s” is no valid value of %(tag)s.")
            tag = etree.QName(found).localname
            raise bad_element(self._name, found, cause % {"text": text[:60], "tag": tag}) from None

    def get(self, path: str, convert: Callable[[str], T]) -> T:
        if (value := self.find(path, convert)) is None:
            raise self._missing(etree.QName(self.element).localname if path == "." else path)
        return value

    def _missing(self, tag: str) -> BadFile:
        return bad_element(self._name, self.element, _("The element %(tag)s is missing.") % {"tag": tag})


@cache
def _in_any_namespace(path: str) -> str:
    return re.sub(r"(\w+)", r"{*}\1", path)


def _header(directory: _Node, process: _Node) -> Header:
    routing = directory.child("RoutingHeader")
    return Header(
        code=directory.get("MessageCode", _upper_id),
        sender=routing.get("Sender/MessageAddress", _upper_id),
        receiver=routing.get("Receiver/MessageAddress", _upper_id),
        message_id=process.get("MessageId", _id),
        conversation_id=process.get("ConversationId", _upper_id),
        created_at=routing.get("DocumentCreationDateTime", _moment),
        # Only what says that it is real counts as real.
        is_simulated=directory.element.get("DocumentMode", "").strip().upper() != "PROD",
    )


def _slices(process: _Node) -> Iterator[Slice]:
    for request in process.children("CMRequest"):
        yield _slice(request, process.get("MeteringPoint", _upper_id), "")
    for listed in process.children("MPListData"):
        point, consent_id = listed.get("MeteringPoint", _upper_id), listed.find("ConsentId", _id) or ""
        yield from (_slice(each, point, consent_id) for each in listed.children("MPTimeData"))


def _slice(node: _Node, point: str, consent_id: str) -> Slice:
    first_day = node.get("DateFrom", _day)
    activated_on = node.find("DateActivate", _day) or first_day
    last_day = min(node.find(tag, _last_day) or date.max for tag in ("DateTo", "DateDeactivate"))
    factor = node.find("ECPartFact", _percent)
    return Slice(
        point=point,
        period=Period.inclusive(max(first_day, activated_on), last_day),
        activated_on=activated_on,
        direction=node.find("EnergyDirection", _direction) or "",
        factor=None if factor is None else int(factor),
        share=node.find("ECShare", _percent),
        consent_id=consent_id,
    )


def _send_error(top: _Node) -> Content:
    """It has no header, and names our message only in the subject of the refused mail."""
    original_id = top.get("MailSubject", _id_in_subject)
    header = Header(
        code=SEND_ERROR,
        sender="EDA",
        receiver=original_id[:8],
        message_id=original_id,
        conversation_id=original_id,
        created_at=top.get("ReceivedAt", _moment),
    )
    return Content(header=header, reason=(top.find("ReasonText", str) or "")[:_LONGEST_REASON])


def _matching(pattern: str, text: str) -> str:
    if match := re.fullmatch(pattern, text, _FLAGS):
        return match[1]
    raise ValueError


def _id(text: str) -> str:
    return _matching(r"([!-~]{1,35})", text)


def _upper_id(text: str) -> str:
    return _id(text).upper()


def _id_in_subject(text: str) -> str:
    return _matching(r".*MessageId=([0-9A-Z]{1,35})\b.*", text[:500]).upper()


def _code(text: str) -> int:
    return int(_matching(r"(\d{1,3})", text))


def _direction(text: str) -> str:
    return _matching("(consumption|generation)", text).lower()


def _percent(text: str) -> Decimal:
    if (value := Decimal(_matching(r"(\d{1,3}(\.\d{1,10})?)", text))) > 100:
        raise ValueError
    return round(value, 4)


def _day(text: str) -> date:
    return date.fromisoformat(_matching(r"(20\d\d-\d\d-\d\d)(Z|[+-]\d\d:\d\d)?", text))


def _last_day(text: str) -> date:
    """Senders write an open end as a day in 9999 or at the end of 2099."""
    return date.max if _matching(r"(\d{4})-.*", text) >= "2099" else _day(text)


def _moment(text: str) -> datetime:
    moment = datetime.fromisoformat(_matching(r"(20.*)", text))
    # PostgreSQL takes no offset of 16 hours or more.
    return moment.replace(tzinfo=moment.tzinfo or VIENNA).astimezone(UTC)


def _link(text: str) -> str:
    """Members are shown it, so anything but an https address is left out."""
    with suppress(ValidationError):
        URLValidator(["https"])(text)
        return text if len(text) <= _LONGEST_URL else ""
    return ""
