"""`python -m tests.fuzz.capped FOLDER` gives each FOLDER/COMMAND/FILE to that command, with 1 GB of memory.

It prints a line of JSON for each. Every run is a fork, so that a library that aborts ends only that one.
"""

import json
import os
import resource
import sys
import tempfile
import traceback
from pathlib import Path

import django
from django.core.management import call_command, get_commands, load_command_class
from django.db import connection

MOST_BYTES = 1_000_000_000
HANG_SECONDS = 30  # of CPU time


def run(command, path):
    from eda.transports import folders

    if command != "eda":
        call_command(command, path)
        return
    (waiting := folders.inbox() / path.name).hardlink_to(path)
    try:
        call_command("eda", "fetch")
    finally:
        waiting.unlink(missing_ok=True)


def outcome(command, path):
    with tempfile.TemporaryFile() as said:
        if not (child := os.fork()):
            os.dup2(said.fileno(), 1), os.dup2(said.fileno(), 2)
            for limit, most in (("AS", MOST_BYTES), ("CPU", HANG_SECONDS), ("CORE", 0)):
                resource.setrlimit(getattr(resource, f"RLIMIT_{limit}"), (most, most))
            status = 0
            try:
                run(command, path)
            except SystemExit as stop:
                status = stop.code
            except BaseException:
                traceback.print_exc(limit=-3)
                status = 99
            sys.stdout.flush(), sys.stderr.flush()
            os._exit(status)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        said.seek(0)
        return {"status": status, "said": said.read(5_000).decode(errors="replace")}


def main(folder):
    django.setup()
    call_command("migrate", verbosity=0, stdout=sys.stderr)
    connection.close()
    for path in sorted(folder.glob("*/*")):
        command = path.parent.name
        load_command_class(get_commands()[command], command)
        os.utime(path, (0, 0))  # EDA waits for a cut-off file that is fresh
        print(json.dumps({"file": path.name, "command": command, **outcome(command, path)}), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
