"""The undisturbed runs that every disturbed one is compared with."""

import os
import random
import shutil
from collections import Counter
from dataclasses import dataclass

import numpy as np

from tests.services import wait_until

SEED = os.environ.get("FAULT_SEED", "1")
STEPS = ("import", "settle", "close", "draft", "release")
BEFORE_POSTING = 'MAX("accounts_entry"."id")'  # what the ledger asks last before it writes an entry
_WRITING = ("INSERT", "UPDATE", "DELETE")


def moments(statements, count, purpose):
    """Numbers of statements after the first that writes: one by chance from each of `count` stretches."""
    first = next(number for number, sql in enumerate(statements, 1) if sql.startswith(_WRITING))
    inside = range(first + 1, len(statements) + 1)
    count = min(int(os.environ.get("FAULT_MOMENTS", count)), len(inside))
    chance = random.Random(f"{SEED} {purpose}")
    return [int(chance.choice(stretch)) for stretch in np.array_split(inside, count)]


def received(mail):
    """How often each mail has reached the server."""
    return Counter(
        (str(each["To"]), str(each["Subject"]), *(part.get_content() for part in each.iter_attachments()))
        for each in mail.messages
    )


@dataclass
class Step:
    name: str
    arguments: list
    statements: list
    books: dict
    mails: Counter

    @property
    def work(self):
        return self.arguments[0]


class Month:
    """From the import to the payout by commands. The state before each step is kept under its name."""

    def __init__(self, site, mail):
        self.site, self.mail, self.steps = site, mail, {}
        self.april, self.correction = site.folder / "april", site.folder / "correction.xml"
        site.start("migrate").succeeds()
        site.call("found_clubs", site.folder)
        self._take("import", "import_energy", self.april)
        self._take("settle", "settle")
        self._take("close", "close_month", "2026-04")
        self._take("draft", "batch", "draft-payouts")
        self._take("release", "batch", "release", site.call("newest_batch"))

    def before(self, name):
        self.site.put_back(name)
        self.mail.messages.clear()
        return self.steps[name]

    def _take(self, name, *arguments):
        self.site.keep(name)
        self.site.put_back(name)
        self.mail.messages.clear()
        self.site.start(*arguments).succeeds()
        statements, books = self.site.statements(arguments[0]), self.site.call("books")
        assert books["faults"] == []
        self.steps[name] = Step(name, arguments, statements, books, received(self.mail))


class Night:
    """The same month, from the EDA inbox to the draft of the payouts, by one night on a worker."""

    def __init__(self, month, site, redis):
        self.month, self.site, self.redis, self.mail = month, site, redis, month.mail
        self.prepare()
        site.start("nightly", "--patience", "600").succeeds()  # so that no task is queued again
        site.stop_workers()
        self.books, self.mails = site.call("books"), received(self.mail)
        self.statements = {
            step: site.statements(f"step {step}")
            for step in ("fetch", "settle", "close", "payouts", "documents")
        }

    def prepare(self, workers=1):
        self.site.stop_workers()
        self.redis.client.flushall()
        self.month.before("import")
        shutil.copytree(self.month.april, self.site.home / "eda/inbox", dirs_exist_ok=True)
        self.site.start_workers(workers)

    def start(self):
        """With little patience the command soon queues again what was lost."""
        self.run = self.site.start("nightly", "--patience", "2")

    def trapped(self):
        return self.site.trapped(self)

    def has_ended(self):
        """On a busy machine the command may give up on a slow worker. It then asks to be run again."""
        if not self.run.has_ended():
            return False
        if "No worker has taken up" not in self.run.wait().err:
            return True
        self.start()
        return False

    def wait(self):
        wait_until(self.has_ended, "the end of the night")
        return self.run

    def finish(self):
        self.wait().succeeds()
