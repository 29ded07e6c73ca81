"""The one XML parser. It resolves no entity, loads no DTD and opens no connection."""

import re

from django.utils.translation import gettext as _
from lxml import etree

from core import limits
from core.errors import BadFile
from core.text import decode

Element = etree._Element

_LATE_DECLARATION = re.compile(r"\A(\s+)(<\?xml\s[^>]*>)")
_TOO_DEEP = etree.XPath("/*" * (limits.MOST_XML_DEPTH + 1), regexp=False)


def is_xml(content: bytes) -> bool:
    """Whether the file opens with a tag, in any encoding."""
    return content[:1024].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"<")


def parse_xml(name: str, content: bytes) -> Element:
    """The root element, without comments and processing instructions."""
    limits.check_size(name, len(content))
    if len(content) > limits.MOST_XML_BYTES:
        cause = _("An XML file may have up to %(limit)d MB.")
        raise BadFile(name, "", cause % {"limit": limits.MOST_XML_BYTES // limits.MEGABYTE})
    # An element takes at least four bytes, so most files need no count.
    most = limits.MOST_XML_ELEMENTS
    if len(content) > 4 * most and content.count(b"<") - content.count(b"</") > most:
        raise BadFile(name, "", _("The XML has more than %(limit)d elements.") % {"limit": most})
    with limits.refusing_lack_of_memory(name):
        try:
            root = _parse(content)
        except etree.XMLSyntaxError as fault:
            if fault.code == etree.ErrorTypes.ERR_NO_MEMORY:  # type: ignore[attr-defined]
                raise MemoryError from None
            if "Excessive depth" in fault.msg:
                raise _too_deep(name, fault.lineno) from None
            root = _parse_resaved(name, content)
    if root.getroottree().docinfo.doctype:  # type: ignore[attr-defined]
        raise _has_doctype(name)
    if too_deep := _TOO_DEEP(root):
        raise _too_deep(name, too_deep[0].sourceline)  # type: ignore[index, union-attr, arg-type]
    return root


def bad_element(name: str, element: Element, cause: str) -> BadFile:
    return BadFile(name, line_of(element), cause)


def line_of(element: Element) -> str:
    return _("line %(number)d") % {"number": element.sourceline}


def _parse(content: bytes, encoding: str | None = None) -> Element:
    parser = etree.XMLParser(
        encoding=encoding,
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    return etree.fromstring(content, parser)


def _parse_resaved(name: str, content: bytes) -> Element:
    """An editor may have changed the encoding but not its declaration, or put empty lines before that."""
    text = _LATE_DECLARATION.sub(r"\2\1", decode(name, content))
    if "<!DOCTYPE" in text:
        raise _has_doctype(name)
    try:
        return _parse(text.encode(), "utf-8")
    except etree.XMLSyntaxError as fault:
        cause = _("The XML is damaged or cut off (%(cause)s).") % {"cause": fault.msg}
        raise BadFile(name, _("line %(number)d") % {"number": fault.lineno or 1}, cause) from None


def _too_deep(name: str, line: int | None) -> BadFile:
    cause = _("The XML is nested more than %(limit)d levels deep.") % {"limit": limits.MOST_XML_DEPTH}
    return BadFile(name, _("line %(number)d") % {"number": line or 1}, cause)


def _has_doctype(name: str) -> BadFile:
    return BadFile(name, "", _("XML with a DOCTYPE or entities is not accepted."))
