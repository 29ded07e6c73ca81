"""Files past a limit. They are small or sparse on disk, and most would take gigabytes if read naively."""

import bz2
import io
import zlib
from dataclasses import dataclass
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

from core.limits import MEGABYTE
from core.tables import cell_address
from tests.core.test_tables import opendocument, workbook, zipped

SHEET, STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"


@dataclass(frozen=True)
class Sparse:
    start: bytes
    megabytes: int


def _inflating(name, start, unit, megabytes, *, beside=None, declared=None):
    """A zip with a member that repeats `unit`. One megabyte is packed, and its blocks are repeated."""
    block, packer = unit * (MEGABYTE // len(unit)), zlib.compressobj(wbits=-15)
    first, repeated = (packer.compress(each) + packer.flush(zlib.Z_FULL_FLUSH) for each in (start, block))
    checksum = zlib.crc32(start)
    for _ in range(megabytes):
        checksum = zlib.crc32(block, checksum)
    size = declared or len(start) + len(block) * megabytes
    packed = first + repeated * megabytes + packer.flush()
    return _with_member(beside or {}, name, packed, compress_type=ZIP_DEFLATED, file_size=size, CRC=checksum)


def _with_member(beside, name, packed, **claims):
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        for other, part in (beside | {name: packed}).items():
            archive.writestr(other, part)
        for key, value in claims.items():
            setattr(archive.getinfo(name), key, value)
    return content.getvalue()


def _parts():
    with ZipFile(io.BytesIO(workbook(Data={"A1": "x"}))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _sheet(rows, strings="<sst><si><t>x</t></si></sst>", before=""):
    sheet = f"<worksheet>{before}<sheetData>{rows}</sheetData></worksheet>"
    return zipped(_parts() | {SHEET: sheet, STRINGS: strings})


def _full_sheet(height, width, text):
    letters = [cell_address(0, column)[:-1] for column in range(width)]
    row = "".join(f'<c r="{column}#" t="s"><v>0</v></c>' for column in letters)
    rows = "".join(f'<row r="#">{row}</row>'.replace("#", str(number + 1)) for number in range(height))
    return _sheet(rows, f"<sst><si><t>{text}</t></si></sst>")


def _ballast(megabytes):
    """An unpacked member, which keeps the packing ratio within its limit."""
    return {".ballast": bytes(megabytes * MEGABYTE)}


def _nested(content, levels, copies=1):
    for _ in range(levels):
        content = zipped({f"{serial}.zip": content for serial in range(copies)})
    return content


def _many_members():
    content = zipped({"a": ""})
    start, end = content.index(b"PK\x01\x02"), content.index(b"PK\x05\x06")
    directory = content[start:end] * 2_000_000
    size = len(directory).to_bytes(4, "little")
    return content[:start] + directory + content[end : end + 12] + size + content[end + 16 :]


def _opendocument(text, repeats):
    cell = f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'
    return opendocument(f'<table:table-row table:number-rows-repeated="{repeats}">{cell}</table:table-row>')


_FIRST = '<row r="1"><c r="A1"><v>1</v></c></row>'
_SHARED = '<c t="s"><v>0</v></c>'

# By kind: how each is built, and the cause that readers of this kind must name.
ARCHIVES = {
    "huge file": (lambda: Sparse(b"PK\x03\x04", 3_000), "MB"),
    "zip bomb": (lambda: _inflating("a.xml", b"<a>", b" ", 1_100), "times its size"),
    "huge member": (lambda: _inflating("a.xml", b"<a>", b" ", 1_100, beside=_ballast(4)), "MB"),
    "understated member": (lambda: _inflating("a.xml", b"<a>", b" ", 1_100, declared=99), "damaged"),
    "understated bzip2": (
        lambda: _with_member({}, "a.xml", bz2.compress(bytes(9)), compress_type=ZIP_BZIP2, file_size=1),
        "unusual compression",
    ),
    "deep zips": (lambda: _nested(b"<a/>", 50), "nested"),
    "zips of bombs": (lambda: _nested(_inflating("a", b"", b" ", 1_100), 2, copies=3), "times its size"),
    "many members": (_many_members, "more than 1000000 files"),
}
XML = {
    "huge XML": (lambda: Sparse(b"<a>", 1_500), "MB"),
    "deep XML": (lambda: b"<a>" * MEGABYTE, "nested"),
    "many elements": (lambda: b"<a>" + b"<b/>" * 10 * MEGABYTE + b"</a>", "elements"),
    "entities": (
        lambda: "<!DOCTYPE a [<!ENTITY e0 'x'>{}]><a b='&e30;'>&e30;</a>".format(
            "".join(f"<!ENTITY e{n + 1} '{f'&e{n};' * 9}'>" for n in range(30))
        ).encode(),
        "DOCTYPE",
    ),
}
TABLES = {
    "huge text": (lambda: Sparse(b"a;b\n" * 300, 1_500), "MB"),
    "many rows": (lambda: b"a;b\n" * 6 * MEGABYTE, "more than 5000000 rows"),
    "wide and long": (lambda: b";" * 20_000 + b"a\n" * 20_000, "too many cells"),
    "long cell": (lambda: b"a;b\n1;" + b"x" * MEGABYTE, "row 2: A cell is longer"),
    "workbook bomb": (lambda: _inflating(SHEET, b"<a>", b" ", 1_100, beside=_parts()), "times its size"),
    "far cell": (lambda: _sheet(_FIRST + '<row><c r="XFD1048576"><v>1</v></c></row>'), "too many cells"),
    "far cell, spelt oddly": (
        lambda: _sheet(_FIRST + "<row><c\nr = 'xfd1048576'><v>1</v></c></row>"),
        "too many cells",
    ),
    "far row": (
        lambda: _sheet(_FIRST + f'<row r="1048576">{"<c><v>1</v></c>" * 999}</row>'),
        "too many cells",
    ),
    "understated dimension": (
        lambda: _sheet(
            _FIRST + '<row><c r="XFD1048576"><v>1</v></c></row>', before='<dimension ref="A1:B2"/>'
        ),
        "too many cells",
    ),
    "far cell that calamine would allocate": (
        lambda: _sheet(_FIRST + "<row><c r='CU999999'><v>1</v></c></row>"),
        "memory",
    ),
    # Only the table is missing here: a large size that a workbook declares is not believed.
    "declared dimension": (lambda: _sheet(_FIRST, before='<dimension ref="A1:XFD1048576"/>'), "This is no"),
    "declared strings": (lambda: _sheet(_FIRST, '<sst uniqueCount="4000000000"></sst>'), "This is no"),
    "many strings": (
        lambda: _inflating(STRINGS, b"<sst>", b"<si><t>x</t></si>", 600, beside=_parts() | _ballast(3)),
        "MB of text",
    ),
    "repeated string": (
        lambda: _sheet(f"<row>{_SHARED * 99}</row>" * 999, f"<sst><si><t>{'x' * 30_000}</t></si></sst>"),
        "memory",
    ),
    "full sheet within the limits": (lambda: _full_sheet(2_000, 300, "x" * 1_900), "memory"),
    "repeated OpenDocument text": (lambda: _opendocument("x" * 30_000, 1_000_000), "memory"),
}
TOML = {
    "huge TOML": (lambda: Sparse(b"[operator]\n", 300), "MB"),
    "deep lists": (lambda: b"a = " + b"[" * 100_000, "nested"),
    "deep tables": (lambda: b"[[sheet]]\ntariff = " + b"{a=" * 200 + b"1" + b"}" * 200, "nested"),
    "deep keys": (lambda: b"a" + b".a" * 100_000 + b" = 1", "nested"),
    "deep headings": (lambda: b"[a" + b' . "a"' * 100_000 + b"]", "nested"),
}
LISTS = {
    "many members in a list": (lambda: b"member;opening_balance\n" + b"1;2\n" * 100_000, "30000 rows"),
    "many cells in a list": (lambda: b"a;b;c;d;e;f;g;h\n" * MEGABYTE, "too many cells"),
}
BOMBS = ARCHIVES | XML | TABLES | TOML | LISTS


def write(name, path):
    bomb = BOMBS[name][0]()
    with path.open("wb") as file:
        file.write(bomb.start if isinstance(bomb, Sparse) else bomb)
        if isinstance(bomb, Sparse):
            file.truncate(bomb.megabytes * MEGABYTE)
