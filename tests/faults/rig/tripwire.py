"""Logs each SQL statement, and holds its process still before the one that a test has chosen."""

import json
import os
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

FOLDER = Path(os.environ["TEILSTROM_HOME"]).parent / "rig"


class Tripwire:
    def __init__(self):
        self.work = None  # the command, task or step of the night that this process is at
        self.passed = Counter()

    def __call__(self, execute, sql, params, many, context):
        if self.work:
            line = {"pid": os.getpid(), "work": self.work, "sql": " ".join(sql.split())[:90]}
            with (FOLDER / "statements").open("a") as log:
                log.write(json.dumps(line) + "\n")
            self._stop_if_chosen(sql)
        return execute(sql, params, many, context)

    def _stop_if_chosen(self, sql):
        # Of several processes that get this far, only one can rename the file.
        with suppress(FileNotFoundError):
            chosen = (FOLDER / "trap").read_text()
            trap = json.loads(chosen)
            if trap["work"] != self.work or trap["containing"] not in sql:
                return
            self.passed[chosen] += 1
            if self.passed[chosen] == trap["at"]:
                held = (FOLDER / "trap").rename(FOLDER / f"held.{os.getpid()}")
                del self.passed[chosen]
                while held.exists():
                    time.sleep(0.02)


tripwire = Tripwire()
