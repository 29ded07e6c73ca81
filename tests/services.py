"""Real Redis, Celery workers and an SMTP server on loopback ports, each stopped when its test ends.

To use them, import `installation`, `mail_server` and `redis_server` in a conftest.py.
"""

import email.policy
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from aiosmtpd.controller import Controller
from django.db import connection

from config import environment
from tests import process


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.05)


def require(program, also_in=()):
    """The program's path. Without it the test is skipped, except in CI, where it fails."""
    if not (path := shutil.which(program, path=os.pathsep.join([*os.get_exec_path(), *map(str, also_in)]))):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not on the PATH")
    return Path(path)


class RedisServer:
    """It keeps nothing on disk, so `stop` and `start` lose every task."""

    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        import redis

        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--dir", self.folder]
        self.process = subprocess.Popen([require("redis-server"), *options], stdout=subprocess.DEVNULL)
        self.client = redis.Redis.from_url(self.url)

        def answers():
            with suppress(redis.ConnectionError):
                return self.client.ping()

        wait_until(answers, "Redis")

    def stop(self):
        self.client.close()
        self.process.kill()
        self.process.wait()


class Worker:
    """`celery worker` in a process group of its own, with one child that does the tasks."""

    def __init__(self, name, variables, log, *options):
        self.log = log
        command = [sys.executable, "-m", "celery", "-A", "config.celery", "worker", "--concurrency", "1"]
        command += ["--hostname", name, "--loglevel", "info", "--without-mingle", *options]
        with log.open("wb") as file:
            self.process = subprocess.Popen(
                command,
                cwd=process.MANAGE.parent,
                env=os.environ | variables,
                stdout=file,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    def is_ready(self):
        assert self.process.poll() is None, self.log.read_text()
        return " ready." in self.log.read_text()

    def kill(self):
        if self.process.returncode is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()


class MailServer:
    def __init__(self):
        self.messages, self.port = [], free_port()
        self.url = f"smtp://127.0.0.1:{self.port}"

    def start(self):
        self.controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=60)
        self.controller.start()

    def stop(self):
        self.controller.stop()

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


class Installation:
    """The test's database and folder as other processes reach them. This process has no broker."""

    def __init__(self, home, redis, mail):
        self.home, self.redis, self.mail, self.workers = home, redis, mail, []
        database = urlsplit(os.environ["TEST_DATABASE_URL"])._replace(path=connection.settings_dict["NAME"])
        self.variables = {
            "TEILSTROM_HOME": str(home),
            "DJANGO_SETTINGS_MODULE": "config.settings",
            "DATABASE_URL": database.geturl(),
            "REDIS_URL": redis.url,
            "EMAIL_URL": mail.url,
        }

    def start_workers(self, count, *options):
        for _ in range(count):
            name = f"worker-{len(self.workers)}"
            self.workers.append(Worker(name, self.variables, self.home / f"{name}.log", *options))
        started = self.workers[-count:]
        wait_until(lambda: all(worker.is_ready() for worker in started), "the workers")
        return started

    def start(self, *arguments):
        return process.start(self.home, *arguments, **self.variables)

    def run(self, *arguments):
        return process.run(self.home, *arguments, **self.variables)


@pytest.fixture
def redis_server(tmp_path):
    server = RedisServer(tmp_path)
    server.start()
    yield server
    server.stop()


@pytest.fixture
def mail_server():
    server = MailServer()
    server.start()
    yield server
    server.stop()


needs_postgres = pytest.mark.skipif(not os.environ.get("TEST_DATABASE_URL"), reason="needs TEST_DATABASE_URL")


@pytest.fixture
def installation(committing_db, redis_server, mail_server, settings, tmp_path):
    """Mark its tests with `needs_postgres`."""
    home = tmp_path / "installation"
    home.mkdir()
    settings.TEILSTROM_HOME, settings.MEDIA_ROOT = home, home / "files"
    for name, value in environment.mail_server(mail_server.url).items():
        setattr(settings, name, value)
    installed = Installation(home, redis_server, mail_server)
    yield installed
    for worker in installed.workers:
        worker.kill()
