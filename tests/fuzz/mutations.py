"""Changes a sound file a little, mostly within its structure, so that the change gets past the parser."""

import copy
import csv
import io
import re
from contextlib import suppress
from datetime import date, datetime, time
from zipfile import ZIP_DEFLATED, ZipFile

from lxml import etree

from core.errors import BadFile
from core.tables import read_sheets
from core.xmlfiles import is_xml
from tests.reports import as_workbook

NUMBERS = [
    "0", "-0", "-1", "1", "101", "32768", "2147483648", "9223372036854775808", "999999999.99", "9" * 30,
    "9" * 5000, "0." + "0" * 40 + "1", "1." + "3" * 5000, "1e99", "1e-99", "1E+400", "1e999999999", "NaN",
    "inf", "-inf", "1,234", "1.234", "1.234,56", "0,005", "1_000", "0x10", "²", "١٢", "50 %", "5-", ".", "+",
]  # fmt: skip
MOMENTS = [
    "0001-01-01", "9999-12-31", "1999-12-31", "2000-01-01", "2099-12-31", "31.12.9999", "2026-02-30",
    "01/02/2026", "2026-W10-1", "29.03.2026 02:15", "25.10.2026 02:15", "2026-03-02T24:00:00", "00:00",
    "0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59.999-23:59", "2026-03-02T00:00:00+99:99",
    "2026-03-02T00:07:00Z", "2099-12-31T23:45:00Z", "2026-03-02T00:00:00+23:59:59.5", "45000,5",
]  # fmt: skip
TEXTS = [
    "", " ", "-", "\0", "a\0b", "\x1b[2J", "\x7f\x85", "\ufffe", "a\nb", "\u202e", "😀", "ß" * 34, "İ" * 30,
    "x" * 36, "x" * 101, "x" * 256, "y" * 9000, "a " * 4000, '"', "'", "\\", "%s %(a)s {0}", "=1+1", '=""',
    "<b>&amp;", "../..", "true", "a@b", "https://[", "AT00",
]  # fmt: skip
TYPED = [
    True, 0.5, -1.0, 1e308, 5e-324, 2**53, date(1900, 1, 1), date(2026, 3, 2), time(23, 59, 59, 999_000),
    datetime.fromisoformat("9999-12-31 23:59:59.999"),
]  # fmt: skip
TOML = [
    "[]", "{}", "[[]]", "[1]", "[{}]", "{ a = 1 }", "true", "nan", "-inf", "1e400", "1e-400", "0", "-1",
    "0x" + "f" * 5000, "9" * 25, "0001-01-01", "9999-12-31", "12:00:00", "2026-01-01T00:00:00Z",
]  # fmt: skip
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "utf-7"]
_KINDS = ((MOMENTS, r"\d{4}-\d\d|\d\d\.\d\d\.\d"), (NUMBERS, r"[-+]?[\d.,]+$"))


def mutate(random, content):
    """One to three changes. The content tells which structure it has."""
    for _ in range(random.choice([1, 1, 1, 2, 3])):
        change = _bytes if random.random() < 0.12 else _structured(random, content)
        content = change(random, content)
    return content


def _structured(random, content):
    if content.startswith(b"PK"):
        return _archive if random.random() < 0.5 else _table
    if is_xml(content):
        return _xml
    return _toml if re.search(rb"(?m)^\[\[?\w+\]", content) else _table


def _value(random, old, others):
    """An awkward value, more often than not of the old one's kind, or one from elsewhere in the file."""
    alike = next((values for values, pattern in _KINDS if re.match(pattern, old)), TEXTS)
    at = random.randint(0, len(old))
    return random.choice(
        [
            *random.choices(alike, k=4),
            random.choice(NUMBERS + MOMENTS + TEXTS),
            random.choice(others or [""]),
            old[:at] + random.choice(TEXTS) + old[at:],
            old[:at] + random.choice("0123456789") + old[at + 1 :],
        ]
    )


def _rearrange(random, items):
    """Drop, repeat, move or cut off items of the list."""
    one, other = random.randrange(len(items)), random.randrange(len(items))
    match random.randrange(4):
        case 0:
            del items[one]
        case 1:
            items.insert(other, copy.copy(items[one]))
        case 2:
            items.insert(other, items.pop(one))
        case 3:
            del items[one:]


def _bytes(random, content):
    at = random.randint(0, len(content))
    match random.randrange(5):
        case 0:
            return content[:at]
        case 1:
            return content[:at] + random.randbytes(1) + content[at + 1 :]
        case 2:
            return (
                content[:at]
                + random.choice([b"\0", b"\xff" * 4, b'"', b"\r", b"\xed\xa0\x80"])
                + content[at:]
            )
        case 3:
            return content[:at] + content[at + random.randint(1, 40) :]
    return content.decode(errors="replace").encode(random.choice(ENCODINGS), "replace")


def _table(random, content):
    try:
        sheet = max(read_sheets("sample", content), key=lambda each: sum(map(len, each.rows)), default=None)
    except BadFile:
        sheet = None
    if not sheet or not sheet.rows or not sheet.rows[0]:
        return _archive(random, content) if content.startswith(b"PK") else _bytes(random, content)
    rows = [row[:60] for row in sheet.rows[:250]]
    # Half of the changes go to the top, where the headings are.
    row, column = random.choice(random.choice([rows, rows[:12]])), random.randrange(len(rows[0]))
    match random.randrange(10):
        case 0:
            _rearrange(random, rows)
        case 1:
            columns = list(zip(*rows, strict=True))
            _rearrange(random, columns)
            rows = list(zip(*columns, strict=True))
        case 2:
            row[column] = random.choice(TYPED)
        case kind:
            value = _value(random, str(row[column]), [str(cell) for cell in random.choice(rows)])
            for each in rows[rows.index(row) :] if kind == 3 else [row]:
                each[column] = value
    if not sheet.separator:
        return as_workbook(rows, strings_to_formulas=False, strings_to_urls=False)
    text = io.StringIO()
    csv.writer(text, delimiter=sheet.separator).writerows(rows)
    return text.getvalue().encode()


def _xml(random, content):
    try:
        root = etree.fromstring(content, etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError:
        return _bytes(random, content)
    # By tag first, or a day's hundreds of values would crowd out the header.
    elements = list(root.iter("{*}*"))
    tag = random.choice(list(dict.fromkeys(each.tag for each in elements)))
    element, other = random.choice([each for each in elements if each.tag == tag]), random.choice(elements)
    texts = [each.text for each in elements if each.text]
    with suppress(ValueError):  # XML cannot hold every character
        if element.attrib and random.random() < 0.7:
            key = random.choice(element.keys())
            old = element.attrib.pop(key)
            element.set(key, _value(random, old, other.values()))
        elif random.random() < 0.1:
            element.append(copy.deepcopy(other))
        elif len(element):
            children = list(element)
            _rearrange(random, children)
            element[:] = children
        else:
            element.text = _value(random, element.text or "", texts)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def _toml(random, content):
    text = content.decode(errors="replace")
    pairs = list(re.finditer(r'([\w-]+) = ("[^"\n]*"|[^\s,\[{]+|\[.*\]|\{.*\})', text))
    if not pairs or random.random() < 0.15:
        joint = random.choice(["\n", "\n\n"])
        parts = text.split(joint)
        _rearrange(random, parts)
        return joint.join(parts).encode()
    pair, other = random.choices(pairs, k=2)
    value = _value(random, pair[2].strip('"'), [other[2].strip('"')])
    quoted = '"' + "".join(c if c.isalnum() else f"\\U{ord(c):08x}" for c in value) + '"'
    part, new = random.choice(
        [*[(2, quoted)] * 5, *[(2, random.choice(TOML))] * 2, (1, other[1]), (1, quoted)]
    )
    return (text[: pair.start(part)] + new + text[pair.end(part) :]).encode()


def _archive(random, content):
    """A change in one part of a zip or workbook, or in the directory at its end."""
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            parts = [(name, archive.read(name)) for name in archive.namelist()]
        read = [index for index, (name, _part) in enumerate(parts) if not re.search("docProps|theme", name)]
        index = random.choice(read)
    except Exception:  # an earlier change has damaged it, in any of zipfile's many ways
        return _bytes(random, content)
    match random.randrange(8):
        case 0:
            at = min(len(content) - 1, content.rfind(b"PK\x01\x02") + random.randrange(46))
            return content[:at] + random.randbytes(1) + content[at + 1 :]
        case 1:
            _rearrange(random, parts)
        case 2:
            parts[index] = (random.choice(TEXTS) + "x", parts[index][1])
        case _:
            parts[index] = (parts[index][0], mutate(random, parts[index][1]))
    packed = io.BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, part in dict(parts).items():
            with archive.open(name, "w") as member:  # dated 1980, so that a seed gives the same bytes
                member.write(part)
    return packed.getvalue()
