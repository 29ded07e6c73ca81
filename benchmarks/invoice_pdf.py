"""A one-point invoice against WeasyPrint on a plain table: `python -m benchmarks.invoice_pdf`."""

import os
import time
from collections.abc import Callable
from statistics import median

import django

ROUNDS = 15


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from weasyprint import HTML

    from invoices.pdf import render_pdf
    from tests.invoices.samples import with_vat

    content = with_vat()
    row = "<tr><td>01.01.2026<td>12,345<td>4,567<td>11,626<td>0,69"
    jobs: list[Callable[[], object]] = [
        lambda: HTML(string=f"<table>{row * 37}</table>").write_pdf(),
        lambda: render_pdf(content),
    ]
    rounds = [[cpu_seconds(job) for job in jobs] for _ in range(ROUNDS)]
    table, invoice = map(median, zip(*rounds, strict=True))
    print(f"plain table, 37 rows of 5 cells: {table:.3f} s")
    print(f"one-point invoice: {invoice:.3f} s, {invoice / table:.2f}× (goal: at most 2.5×)")


if __name__ == "__main__":
    main()
