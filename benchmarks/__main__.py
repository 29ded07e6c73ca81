"""Runs the benchmarks on invented data, in a folder and in databases of their own, and removes these."""

import argparse
import os
import signal
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.results import show, verdict
from benchmarks.scratch import Scratch

# Each is a module here, whose `run` takes the scratch space and a number of points.
ANYWHERE = ("report_import", "xml_import", "allocation", "gifts", "invoice_pdf", "factors")
ON_POSTGRESQL = ("scaling", "settlement", "storage", "pages", "workers", "night")
FEWEST_POINTS = 10


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=ANYWHERE + ON_POSTGRESQL, help="the benchmarks to run")
    parser.add_argument(
        "--points", type=int, help="another size than each benchmark's own; factors has one size"
    )
    parser.add_argument(
        "--server",
        default=os.environ.get("TEST_DATABASE_URL", ""),
        help="URL of a PostgreSQL login that may create databases; default: TEST_DATABASE_URL, else SQLite",
    )
    options = parser.parse_args()
    if options.points is not None and options.points < FEWEST_POINTS:
        parser.error(f"--points must be at least {FEWEST_POINTS}")
    if not options.server:
        if not set(options.only or ()).isdisjoint(ON_POSTGRESQL):
            parser.error(f"these need --server: {', '.join(ON_POSTGRESQL)}")
        print(f"On SQLite. With --server, these can run too: {', '.join(ON_POSTGRESQL)}")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it tidies up, as after Ctrl+C
    with (
        tempfile.TemporaryDirectory(prefix="teilstrom-benchmark-") as home,
        Scratch(options.server, Path(home)) as scratch,
    ):
        for name in options.only or ANYWHERE + (ON_POSTGRESQL if options.server else ()):
            print(name, flush=True)
            if name == "factors":
                _factors(scratch)
            else:
                import_module(f"benchmarks.{name}").run(scratch, *filter(None, [options.points]))


def _factors(scratch: Scratch) -> None:
    with scratch.using_copy():
        ours, xml = import_module("benchmarks.factors").measure()
    show(f"factors for 2,000 points × 31 days: {ours:.1f} s; XML import, scaled from a sample: {xml:.1f} s")
    show(f"    {ours / xml:.2f}× in processor time; {verdict('at most 1×', ours <= xml)}")


if __name__ == "__main__":
    main()
