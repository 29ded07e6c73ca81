"""Which cells of an .xlsx sheet are shown as per cent. The reader of values knows no formats."""

import io
import re
import zlib
from collections.abc import Iterator
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile

from core import limits

_MOST_PART_BYTES = 100 * limits.MEGABYTE  # the longest member list takes about half of it
_BUILT_IN = {"9", "10"}  # the formats 0% and 0.00%
_LITERALS = re.compile(r'"[^"]*"|[\\_*].')


def percent_cells(content: bytes, title: str) -> set[str] | None:
    """Their addresses, or None if the file does not tell. Call it only on a workbook that has been read."""
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            styles = _percent_styles(archive)
            cells = _elements(archive, _part_of(archive, title), "c") if styles else ()
            return {cell["r"] for _parent, cell in cells if cell.get("s", "0") in styles}
    except (BadZipFile, KeyError, ValueError, expat.error, zlib.error):
        return None


def _percent_styles(archive: ZipFile) -> set[str]:
    formats = _BUILT_IN | {
        each["numFmtId"]
        for parent, each in _elements(archive, "xl/styles.xml", "numFmt")
        if parent == "numFmts" and "%" in _LITERALS.sub("", each["formatCode"])
    }
    styles = (each for parent, each in _elements(archive, "xl/styles.xml", "xf") if parent == "cellXfs")
    return {str(index) for index, style in enumerate(styles) if style.get("numFmtId") in formats}


def _part_of(archive: ZipFile, title: str) -> str:
    ids = {each["name"]: each["id"] for _parent, each in _elements(archive, "xl/workbook.xml", "sheet")}
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    target = {each["Id"]: each["Target"] for _parent, each in links}[ids[title]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _elements(archive: ZipFile, part: str, wanted: str) -> Iterator[tuple[str, dict[str, str]]]:
    """The parent's name and the attributes of each such element, all without prefixes."""
    if archive.getinfo(part).file_size > _MOST_PART_BYTES:
        raise ValueError
    path, found = [""], []

    def start(tag: str, attributes: dict[str, str]) -> None:
        path.append(tag.rpartition(":")[2])
        if len(path) > limits.MOST_XML_DEPTH:
            raise ValueError
        if path[-1] == wanted:
            found.append((path[-2], {name.rpartition(":")[2]: text for name, text in attributes.items()}))

    def refuse_entity(*_declaration: object) -> None:
        raise ValueError

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entity
    parser.EndElementHandler = lambda _tag: path.pop()
    with archive.open(part) as stream:
        while chunk := stream.read(1 << 20):
            parser.Parse(chunk)
            yield from found
            found.clear()
