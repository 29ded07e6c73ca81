"""A running job's progress and sign of life.

It is a file, since the job's open transaction would hide a row, and on SQLite block writing one.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import msgspec
from django.conf import settings

from core.progress import Progress

BEAT_SECONDS = 1
SILENT_SECONDS = 120  # after which the worker counts as dead


@dataclass(frozen=True)
class Step:
    label: str = ""
    done: int = 0
    total: int = 0


def path_of(job_id: int) -> Path:
    return Path(settings.TEILSTROM_HOME, "jobs", f"{job_id}.json")


def read(job_id: int) -> Step:
    try:
        return msgspec.json.decode(path_of(job_id).read_bytes(), type=Step)
    except (OSError, msgspec.DecodeError):
        return Step()


def is_alive(job_id: int) -> bool:
    try:
        return time.time() - path_of(job_id).stat().st_mtime < SILENT_SECONDS
    except FileNotFoundError:
        return False


class Pulse:
    def __init__(self, job_id: int) -> None:
        self.path, self.current = path_of(job_id), Step()

    def step(self, label: str) -> Progress:
        def report(done: int, total: int) -> None:
            self.current = Step(label, done, total)

        report(0, 0)
        return report

    def beat(self) -> None:
        # A missed beat does no harm; Windows refuses to replace a file that is being read.
        with suppress(OSError):
            self.path.parent.mkdir(exist_ok=True)
            draft = self.path.with_suffix(".part")
            draft.write_bytes(msgspec.json.encode(self.current))
            draft.replace(self.path)


@contextmanager
def beating(job_id: int) -> Iterator[Pulse]:
    pulse, stop = Pulse(job_id), threading.Event()

    def keep_beating() -> None:
        while not stop.wait(BEAT_SECONDS):
            pulse.beat()

    thread = threading.Thread(target=keep_beating, daemon=True)
    thread.start()
    try:
        yield pulse
    finally:
        stop.set()
        thread.join()
        pulse.path.unlink(missing_ok=True)
