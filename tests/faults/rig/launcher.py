"""Loads Teilstrom once, and forks a process for each order on standard input.

Starting Python anew would take several times as long as the work under test.
"""

import gc
import json
import os
import signal
import sys
from importlib import import_module
from pathlib import Path

import django
from django.core.management import get_commands, load_command_class
from django.db.migrations.loader import MigrationLoader
from django.utils.module_loading import import_string

from config import cli
from tests.faults.rig.tripwire import tripwire


def teilstrom(*arguments):
    tripwire.work, sys.argv = arguments[0], ["teilstrom", *arguments]
    cli.main()


def load():
    django.setup()
    for name, app in get_commands().items():
        load_command_class(app, name)
    MigrationLoader(None)
    import_module("tests.faults.story")


def wait_for_order():
    """Returns in the forked process only."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    for line in sys.stdin:
        if not os.fork():
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            return json.loads(line)
    sys.exit()


def carry_out(order):
    """In one more process, so that this one can note how it ended."""
    folder = Path(order["folder"])
    if pid := os.fork():
        (folder / "ending").write_text(str(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])))
        (folder / "ending").rename(folder / "status")
        os._exit(0)
    for stream, name in ((sys.stdout, "out"), (sys.stderr, "err")):
        os.dup2(os.open(folder / name, os.O_WRONLY | os.O_CREAT), stream.fileno())
    for name in order["hindrances"]:
        import_string(name)()
    if (result := import_string(order["function"])(*order["arguments"])) is not None:
        print(json.dumps(result, default=str))


if __name__ == "__main__":
    load()
    gc.freeze()  # Otherwise each fork would walk all that was loaded when it ends.
    carry_out(wait_for_order())
