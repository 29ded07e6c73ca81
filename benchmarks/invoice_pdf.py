"""A month's invoice for one point as a PDF, against WeasyPrint on a plain table in the same font."""

from django.conf import settings
from weasyprint import CSS, HTML
from weasyprint.text.fonts import FontConfiguration

from benchmarks import month
from benchmarks.results import compare, show
from benchmarks.scratch import Scratch, use
from benchmarks.timing import best_times
from invoices.models import Document
from invoices.pdf import render_pdf

ROUNDS = 5
_TABLE = f"<table>{'<tr><td>01.01.2026<td>12,345<td>4,567<td>11,626<td>0,69' * 37}</table>"


def run(scratch: Scratch, points: int = 10) -> None:
    use(month.closed(scratch, points).database)
    content = Document.objects.filter(member__number="10005").get().content
    assert len(content.sheets) == 1
    fonts = FontConfiguration()
    source = (settings.ASSETS / "static/fonts/Inter-Regular.woff2").as_uri()
    style = f"@font-face {{ font-family: Same; src: url({source}) }} body {{ font: 8.8pt Same }}"
    stylesheet = CSS(string=style, font_config=fonts)
    ours, plain = best_times(
        lambda: render_pdf(content),
        lambda: HTML(string=_TABLE).write_pdf(stylesheets=[stylesheet], font_config=fonts),
        rounds=ROUNDS,
    )
    compare("an invoice for one point", ours, "a plain table of 37 rows and 5 columns", plain, at_most=2.5)
    show(f"size of the invoice: {len(render_pdf(content)) / 1e3:.0f} kB")
