"""Runs the commands of Dockerfile and docker-compose.yml as plain processes, on loopback ports."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import yaml

from tests import process
from tests.services import wait_until

ROOT = process.MANAGE.parent


class MissingVariable(Exception):
    pass


def instructions(name):
    """The arguments of the Dockerfile's instructions of this name, in its last stage."""
    stage = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").rpartition("FROM ")[2]
    return re.findall(rf"^{name} (.*)", stage, re.MULTILINE)


def services(dotenv):
    """With variables filled in as Compose does it."""

    def value(match):
        if match[0] == "$$":
            return "$"
        if not dotenv.get(match["name"]) and match["how"] == "?":
            raise MissingVariable(match["name"])
        return dotenv.get(match["name"]) or match["default"]

    text = (ROOT / "docker-compose.yml").read_text()
    text = re.sub(r"\$\$|\$\{(?P<name>\w+):(?P<how>[-?])(?P<default>[^}]*)\}", value, text)
    return yaml.safe_load(text)["services"]


class Stack:
    """`local` says what stands here for each address and path of the containers."""

    def __init__(self, dotenv, local, folder):
        self.dotenv, self.local, self.folder = dotenv, local, folder
        self.services, self.running = services(dotenv), {}

    def _here(self, text):
        known = re.compile("|".join(map(re.escape, self.local)))
        assert not re.search(r"0\.0\.0\.0|:\d{4}|\w://(?!strom)|^/", known.sub("", text)), text
        return known.sub(lambda match: self.local[match[0]], text)

    def _options(self, name):
        service = self.services[name]
        variables = {}
        if "build" in service:
            variables = dict(pair.split("=") for line in instructions("ENV") for pair in line.split())
            variables |= self.dotenv | service["environment"]
        variables = {key: self._here(value) for key, value in variables.items() if key != "PATH"}
        variables["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        return {"env": variables | {"HOME": str(self.folder)}, "cwd": self.folder}

    def run(self, name, *command):
        command = [self._here(part) for part in command or self.services[name]["command"]]
        return subprocess.run(command, capture_output=True, text=True, timeout=300, **self._options(name))

    def start(self, name, *more):
        command = self.services[name].get("command") or json.loads(*instructions("CMD"))
        with (self.folder / f"{name}.log").open("ab") as log:
            self.running[name] = subprocess.Popen(
                [*map(self._here, command), *more],
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                **self._options(name),
            )

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def is_healthy(self, name):
        kind, *command = self.services[name]["healthcheck"]["test"]
        return self.run(name, *(["sh", "-c"] if kind == "CMD-SHELL" else []), *command).returncode == 0

    def wait_for(self, name, condition):
        def holds():
            assert self.running[name].poll() is None, self.log(name)
            return condition()

        wait_until(holds, name, seconds=240)

    def stop(self, name):
        """As Docker does. Gives the exit status."""
        self.running[name].terminate()
        return self.running[name].wait(60)

    def kill(self):
        for each in self.running.values():
            if each.poll() is None:
                os.killpg(each.pid, signal.SIGKILL)
                each.wait()
