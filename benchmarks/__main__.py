"""Runs the benchmarks on invented data, in a folder and an SQLite database of their own."""

import argparse
import os
import tempfile
from importlib import import_module
from typing import NamedTuple

import django
from django.core.management import call_command
from django.db import connections


class Step(NamedTuple):
    work: str
    yardstick: str
    goal: float  # at most this many times the yardstick


# Each key is a module here, whose `measure()` returns the seconds of the work and of its yardstick.
STEPS = {
    "report_import": Step("report of 40 points × 31 days, stored", "python-calamine's bare read", 2),
    "allocation": Step("allocation of 10,000 points × 31 days", "numpy copy of the matrix", 10),
    "gifts": Step("1,000 gifts on a day of 10,000 points", "numpy copy of the matrix", 50),
    "factors": Step("factors for 2,000 points × 31 days", "XML import, scaled from 500 messages", 1),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=STEPS, default=list(STEPS), help="the steps to run")
    chosen = parser.parse_args().only
    with tempfile.TemporaryDirectory(prefix="teilstrom-benchmark-") as home:
        os.environ.update(TEILSTROM_HOME=home, DATABASE_URL="", DJANGO_SETTINGS_MODULE="config.settings")
        django.setup()
        call_command("migrate", verbosity=0)
        for name in chosen:
            step = STEPS[name]
            ours, yardstick = import_module(f"benchmarks.{name}").measure()
            verdict = "met" if ours <= step.goal * yardstick else "MISSED"
            print(f"{step.work}: {ours:.3f} s; {step.yardstick}: {yardstick:.3f} s")
            print(f"    {ours / yardstick:.2f}× (goal: at most {step.goal}×, {verdict})", flush=True)
        connections.close_all()


if __name__ == "__main__":
    main()
