"""The two databases, each able to keep a state under a name and to return to it."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import psycopg

from tests.services import free_port, require, wait_until


class Sqlite:
    """Its file lies in the data folder, and is kept and put back with it."""

    url = ""

    def keep(self, name):
        pass

    def put_back(self, name):
        pass

    def is_waiting_for_lock(self, last_statement):
        return last_statement == "BEGIN IMMEDIATE"


class Postgres:
    """A cluster of its own in a temporary folder. PostgreSQL refuses to run as root."""

    def __init__(self):
        versions = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        initdb = require("initdb", also_in=versions)
        self.programs, self.port = initdb.resolve().parent, free_port()
        self.url = f"postgresql://postgres@127.0.0.1:{self.port}/teilstrom"
        # Not pytest's folder, which no other user may enter.
        self.folder = Path(tempfile.mkdtemp(prefix="teilstrom-postgres-"))
        self.how = {"cwd": self.folder, "stdout": subprocess.DEVNULL}
        if os.geteuid() == 0:
            shutil.chown(self.folder, "postgres")
            self.how["user"] = "postgres"
        options = ["--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"]
        subprocess.run([initdb, *options, "data"], check=True, **self.how)
        self.start()
        self._execute("CREATE DATABASE teilstrom")

    def start(self):
        # The tests crash the server but not the machine, so nothing needs to reach the disk.
        options = ["-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-c", "fsync=off"]
        self.process = subprocess.Popen(
            [self.programs / "postgres", "-D", "data", *options], stderr=subprocess.STDOUT, **self.how
        )
        wait_until(self._answers, "PostgreSQL")

    def crash(self):
        """Every connection is cut, and the next start has to recover from the log."""
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()

    def close(self):
        self.crash()
        shutil.rmtree(self.folder)

    def keep(self, name):
        self._execute(f'CREATE DATABASE "{name}" TEMPLATE teilstrom')

    def put_back(self, name):
        if self.process.poll() is not None:
            self.start()
        self._execute("DROP DATABASE teilstrom WITH (FORCE)")
        self._execute(f'CREATE DATABASE teilstrom TEMPLATE "{name}"')
        # Without it, recovery from a crash sets the copied sequences back to values that are in use.
        self._execute("CHECKPOINT")

    def is_waiting_for_lock(self, last_statement):
        return bool(self._execute("SELECT FROM pg_locks WHERE NOT granted"))

    def _execute(self, sql):
        """Returns the number of rows."""
        with psycopg.connect(self.url, dbname="postgres", autocommit=True) as connection:
            return connection.execute(sql).rowcount

    def _answers(self):
        assert self.process.poll() is None, "PostgreSQL did not start"
        with suppress(psycopg.OperationalError):
            return self._execute("SELECT")
