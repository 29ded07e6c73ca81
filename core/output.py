"""Rows as a terminal table, JSON, CSV or Excel."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal

Row = Mapping[str, object]
FORMATS = ("table", "json", "csv", "xlsx")


def render(columns: Sequence[str], rows: Sequence[Row], file_format: str) -> bytes:
    writers = {"table": _table, "json": _json, "csv": _csv, "xlsx": _xlsx}
    return writers[file_format](columns, [[row[column] for column in columns] for row in rows])


def _text(value: object) -> str:
    if value is None:
        return ""
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def _table(columns: Sequence[str], rows: list[list[object]]) -> bytes:
    lines = [list(columns), *([" ".join(_text(value).split()) for value in row] for row in rows)]
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    numeric = [any(isinstance(row[index], int | Decimal) for row in rows) for index in range(len(columns))]
    lines.insert(1, ["-" * width for width in widths])
    return "".join(
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(line, widths, numeric, strict=True)
        ).rstrip()
        + "\n"
        for line in lines
    ).encode()


def _json(columns: Sequence[str], rows: list[list[object]]) -> bytes:
    objects = [dict(zip(columns, row, strict=True)) for row in rows]
    return (json.dumps(objects, default=_text, ensure_ascii=False, indent=1) + "\n").encode()


def _inert(value: object) -> str:
    """A spreadsheet would run text that starts like a formula; a leading apostrophe keeps it text."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return _text(value)


def _csv(columns: Sequence[str], rows: list[list[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([columns, *([_inert(value) for value in row] for row in rows)])
    return text.getvalue().encode()


def austrian_csv(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """What an Austrian Excel opens with a double click: a byte order mark, semicolons and decimal commas."""
    text = io.StringIO()
    csv.writer(text, delimiter=";").writerows(
        [_text(value).replace(".", ",") if isinstance(value, Decimal) else _inert(value) for value in row]
        for row in (columns, *rows)
    )
    return text.getvalue().encode("utf-8-sig")


def _xlsx(columns: Sequence[str], rows: list[list[object]]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "default_date_format": "dd.mm.yyyy"}) as book:
        sheet = book.add_worksheet()
        lines: list[Sequence[object]] = [columns, *rows]
        for row_index, row in enumerate(lines):
            for column_index, value in enumerate(row):
                if isinstance(value, int | Decimal | date):
                    sheet.write(row_index, column_index, value)
                elif value is not None:
                    sheet.write_string(row_index, column_index, str(value))
        sheet.set_row(0, None, book.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        sheet.autofit()
    return content.getvalue()
