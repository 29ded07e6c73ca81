"""A report as an Excel file for people."""

import io

from django.utils.translation import gettext as _

from billing.reports.table import Report

_HEADING_ROW = 4


def workbook(report: Report, subtitle: str) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet(report.title[:31]), book.add_format({"bold": True})
        for row, text in enumerate((report.title, subtitle, report.note)):
            sheet.write_string(row, 0, text, None if row else bold)
        totals, last_row = report.totals, _HEADING_ROW + len(report.rows) + 1
        for index, column in enumerate(report.columns):
            values = [column.shown(row[column.key]) for row in report.rows]
            style = (
                {}
                if column.places is None
                else {"num_format": "#,##0." + "0" * column.places, "align": "right"}
            )
            plain, strong = book.add_format(style), book.add_format(style | {"bold": True})
            write = sheet.write_string if column.places is None else sheet.write_number
            sheet.write_string(_HEADING_ROW, index, column.label, strong)
            for row, value in enumerate(values, _HEADING_ROW + 1):
                if value is not None:
                    write(row, index, value, plain)
            if column.key in totals:
                write(last_row, index, totals[column.key], strong)
            sheet.set_column(index, index, max(len(str(each)) for each in (column.label, *values)) + 3)
        if totals:
            sheet.write_string(last_row, 0, _("Sum of all rows"), bold)
        sheet.freeze_panes(_HEADING_ROW + 1, 0)
    return content.getvalue()
