"""Finds the header blocks of a portal report, and the series that each of them names."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from core.cells import Cell, text_of
from core.errors import BadFile
from core.headers import is_sum_label
from core.identifiers import clean_metering_point
from core.tables import Sheet, cell_address
from meteringpoints.readings import Code
from meteringpoints.report_labels import LABELS

POINT, DIRECTION, INTERVAL, CODE, SUM = (
    "meteringpointid", "energydirection", "meteringinterval", "metercode", "spaltensumme"
)  # fmt: skip
_HEADER_WITHIN_ROWS, _LABELS_WITHIN_COLUMNS = 100, 5


def _key(cell: Cell) -> str:
    """Letters only, and no umlauts, which not every saved CSV file keeps."""
    return re.sub("[^a-z]", "", unicodedata.normalize("NFC", str(cell)).lower())


_SERIES = {_key(label): meaning for meaning, label in LABELS.items()}


@dataclass
class Block:
    """A header and the data rows below it. There are several where reports were pasted together whole."""

    label_column: int
    header: dict[str, int] = field(default_factory=dict)  # row by label
    rows: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Column:
    index: int
    point: str
    direction: str
    code: Code
    quality_index: int | None


def label_column(sheet: Sheet) -> int | None:
    """The column that labels the header rows, if this is a report."""
    top = sheet.rows[:_HEADER_WITHIN_ROWS]
    for column in range(_LABELS_WITHIN_COLUMNS):
        if {POINT, CODE} <= {_key(row[column]) for row in top if column < len(row)}:
            return column
    return None


def find_blocks(name: str, sheet: Sheet) -> list[Block]:
    column = label_column(sheet)
    if column is None:
        raise BadFile(name, "", _("The rows “MeteringPointId” and “MeterCode” were not found."))
    blocks: list[Block] = []
    for index, row in enumerate(sheet.rows):
        label = row[column]
        is_text = isinstance(label, str) and not label[:1].isdigit() and not re.search(r"\d:\d\d", label)
        key = _key(label) if is_text else ""
        if key == POINT:
            blocks.append(Block(column, {POINT: index}))
        elif not blocks:
            continue
        elif not key:
            if not is_text or _has_content(row[column + 1 :]):
                blocks[-1].rows.append(index)
        else:
            _add_labelled_row(name, sheet, blocks[-1], index, SUM if is_sum_label(key) else key)
    return [block for block in blocks if block.rows]


def _has_content(cells: list[Cell]) -> bool:
    return any(cell != "" and text_of(cell) for cell in cells)


def _add_labelled_row(name: str, sheet: Sheet, block: Block, index: int, key: str) -> None:
    cells = sheet.rows[index][block.label_column + 1 :]
    if not block.rows and not (SUM in block.header and CODE in block.header):
        block.header[key] = index
    elif key == CODE and cells != sheet.rows[block.header.get(CODE, index)][block.label_column + 1 :]:
        cause = _("This header names other series, but its row “MeteringPointId” is missing.")
        raise BadFile(name, cell_address(index, block.label_column), cause)
    elif key not in (*block.header, SUM) and _has_content(cells):
        block.rows.append(index)  # to be refused for its time


def find_columns(name: str, sheet: Sheet, block: Block, warnings: list[str]) -> list[Column]:
    columns = list(_series_columns(name, sheet, block, warnings))
    if unrated := next((column for column in columns if column.quality_index is None), None):
        # Without its qualities, a provisional value would be billed.
        row, taken = block.header[POINT], {column.quality_index for column in columns}
        for index, heading in enumerate(sheet.rows[row]):
            if _key(heading) == "mm" and index not in taken:
                cause = _(
                    "This series has no column “MM”, and the one at %(place)s follows no series. "
                    "Put each column “MM” right after its series."
                )
                place = cell_address(row, unrated.index)
                raise BadFile(name, place, cause % {"place": cell_address(row, index)})
    return columns


def _series_columns(name: str, sheet: Sheet, block: Block, warnings: list[str]) -> Iterator[Column]:
    def text(label: str, column: int) -> str:
        return text_of(sheet.rows[block.header[label]][column]) if label in block.header else ""

    def refusal(label: str, column: int, cause: str) -> BadFile:
        return BadFile(name, cell_address(block.header[label], column), cause % {"text": text(label, column)})

    if CODE not in block.header:
        raise refusal(POINT, block.label_column, _("This header has no row “MeterCode”."))
    headings = [_key(cell) for cell in sheet.rows[block.header[POINT]]]
    for index in range(block.label_column + 1, len(headings)):
        label = _key(text(CODE, index))
        if headings[index] in ("mm", "total") or not label or label.startswith("keinedaten"):
            continue
        meaning = next((meaning for start, meaning in _SERIES.items() if label.startswith(start)), None)
        if meaning is None:
            warnings.append(
                _("%(place)s: the series “%(text)s” is not known and was skipped.")
                % {"place": cell_address(block.header[CODE], index), "text": text(CODE, index)[:100]}
            )
            continue
        try:
            point = clean_metering_point(text(POINT, index))
        except ValidationError as fault:
            raise BadFile(name, cell_address(block.header[POINT], index), fault.messages[0]) from None
        direction, code = meaning
        if _key(text(DIRECTION, index)) in {"consumption", "generation"} - {direction}:
            raise refusal(DIRECTION, index, _("The direction “%(text)s” does not go with this series."))
        interval = text(INTERVAL, index)
        if interval and not re.match("qh|viertel|15", interval, re.IGNORECASE):
            if not _has_content([sheet.rows[row][index] for row in block.rows]):
                continue
            raise refusal(INTERVAL, index, _("The interval is “%(text)s”, but quarter hours are needed."))
        unit = re.search(r"\[([^][]*)\]$", text(CODE, index))
        if unit and _key(unit[1]) != "kwh":
            raise refusal(CODE, index, _("The series “%(text)s” is not in kWh."))
        # People insert columns of their own, which have no label.
        beside = (
            each for each in range(index + 1, len(headings)) if headings[each] == "mm" or text(CODE, each)
        )
        following = next(beside, index)
        yield Column(index, point, direction, code, following if headings[following] == "mm" else None)
