"""An installation from outside: the tests start its processes, hold them still and harm them."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.process import MANAGE
from tests.services import Worker, wait_until


class Run:
    """A forked process. Whatever happens to it, it must not print a traceback."""

    def __init__(self, folder):
        self.folder = folder

    def has_ended(self):
        return (self.folder / "status").exists()

    def wait(self):
        wait_until(self.has_ended, "the end of a command")
        status, self.out, self.err = ((self.folder / name).read_text() for name in ("status", "out", "err"))
        self.status = int(status)
        assert "Traceback" not in self.err, self.err
        return self

    def succeeds(self):
        assert self.wait().status == 0, self.err
        return self

    def fails_with(self, *texts):
        assert self.wait().status == 1, self.err
        assert all(text in self.err for text in texts), self.err


class Site:
    def __init__(self, folder, database, variables):
        self.folder, self.database, self.workers = folder, database, []
        self.home, self.rig = folder / "home", folder / "rig"
        self.rig.mkdir(exist_ok=True)
        self.variables = variables | {
            "TEILSTROM_HOME": str(self.home),
            "DJANGO_SETTINGS_MODULE": "tests.faults.rig.settings",
            "DATABASE_URL": database.url,
            "CELERY_SKIP_CHECKS": "1",
        }
        self.launcher = subprocess.Popen(
            [sys.executable, "-m", "tests.faults.rig.launcher"],
            cwd=MANAGE.parent,
            env=os.environ | self.variables,
            stdin=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )

    def close(self):
        self.stop_workers()
        os.killpg(self.launcher.pid, signal.SIGKILL)
        self.launcher.communicate()

    def start(self, *arguments, hindered_by=()):
        """`teilstrom` with these arguments. `hindered_by` names functions of `rig.hindrances`."""
        hindrances = [f"tests.faults.rig.hindrances.{name}" for name in hindered_by]
        return self._order("tests.faults.rig.launcher.teilstrom", arguments, hindrances)

    def call(self, function, *arguments):
        """What a function of `story` returns there."""
        return json.loads(self._order(f"tests.faults.story.{function}", arguments).succeeds().out or "null")

    def _order(self, function, arguments, hindrances=()):
        assert self.launcher.poll() is None, "the launcher has died"
        folder = tempfile.mkdtemp(dir=self.folder, prefix="run-")
        order = {"folder": folder, "function": function, "arguments": arguments, "hindrances": hindrances}
        print(json.dumps(order, default=str), file=self.launcher.stdin, flush=True)
        return Run(Path(folder))

    def start_workers(self, count=1):
        for _ in range(count):
            name = f"worker-{len(self.workers)}"
            self.workers.append(Worker(name, self.variables, self.folder / f"{name}.log"))
        wait_until(lambda: all(each.is_ready() for each in self.workers[-count:]), "the workers")

    def stop_workers(self):
        while self.workers:
            self.workers.pop().kill()

    def keep(self, name):
        shutil.copytree(self.home, self.folder / "kept" / name)
        self.database.keep(name)

    def put_back(self, name):
        for folder in (self.home, self.rig):
            shutil.rmtree(folder)
        self.rig.mkdir()
        shutil.copytree(self.folder / "kept" / name, self.home)
        self.database.put_back(name)

    def statements(self, work):
        """The beginning of each SQL statement that this work has reached since `put_back`."""
        with suppress(FileNotFoundError):
            lines = map(json.loads, (self.rig / "statements").read_text().split("\n")[:-1])
            return [line["sql"] for line in lines if line["work"] == work]
        return []

    @contextmanager
    def switched_on(self, fault):
        """`disk-full` or `tasks-twice`; see `rig.apps`."""
        (self.rig / fault).touch()
        yield
        (self.rig / fault).unlink()

    def set_trap(self, work, at=1, containing=""):
        """Whoever is at this work will stand still before its statement number `at` with that text."""
        (self.rig / "draft").write_text(json.dumps({"work": work, "at": at, "containing": containing}))
        (self.rig / "draft").rename(self.rig / "trap")

    @contextmanager
    def trapped(self, run):
        """Gives the id of the process in the trap, and then lets it go on. `run` must not end before."""

        def held():
            assert not run.has_ended(), f"ended before the trap: {run.wait().err}"
            return next(self.rig.glob("held.*"), None)

        wait_until(held, "a process in the trap")
        marker = held()
        try:
            yield int(marker.suffix[1:])
        finally:
            marker.unlink()
