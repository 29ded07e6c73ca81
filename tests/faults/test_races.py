"""Two processes at once. One is held in the middle of its work until the other ends or waits for a lock."""

import re
from collections import Counter

import pytest

from tests.faults.months import BEFORE_POSTING, received
from tests.services import wait_until

CLOSE = ("close_month", "2026-04", "--community", "au", "--no-pdfs")
NO_LOCKS = ["no_locks"]


def race(site, first, second, hindered_by=()):
    """Start `second` while `first` stands before its first entry. Returns if it had to wait, and both."""
    site.set_trap(first[0], containing=BEFORE_POSTING)
    one = site.start(*first, hindered_by=hindered_by)
    with site.trapped(one):
        seen = len(site.statements(second[0]))
        other = site.start(*second, hindered_by=hindered_by)

        def waits():
            since = site.statements(second[0])[seen:]
            return since and site.database.is_waiting_for_lock(since[-1])

        wait_until(lambda: other.has_ended() or waits(), "the second process")
        had_to_wait = not other.has_ended()
    return had_to_wait, one.wait(), other.wait()


def in_turn(month, name, *commands):
    month.before(name)
    for arguments in commands:
        month.site.start(*arguments).succeeds()
    return month.site.call("books")


class TestTwoClosesOfOneMonth:
    """The first has worked out what is due and is about to post it."""

    def test_issue_each_document_once(self, month):
        expected = in_turn(month, "close", CLOSE)
        month.before("close")
        had_to_wait, first, second = race(month.site, CLOSE, CLOSE)
        assert had_to_wait
        assert "3 documents issued" in first.succeeds().err
        assert "0 documents issued" in second.succeeds().err
        assert month.site.call("books") == expected

    def test_collide_without_the_locks(self, on_postgres):
        on_postgres.before("close")
        had_to_wait, first, _second = race(on_postgres.site, CLOSE, CLOSE, NO_LOCKS)
        assert not had_to_wait
        first.fails_with("duplicate key")


class TestAnImportDuringAClose:
    """The close has read the old values and is about to post them and to mark their days as settled."""

    def test_is_billed_by_the_next_close(self, month):
        correct = ("import_energy", month.correction)
        # The close settles in one transaction and issues in the next, so the import may come between them.
        either = [in_turn(month, "settle", ("settle",), correct, CLOSE)]
        either.append(in_turn(month, "settle", ("settle",), CLOSE, correct, CLOSE))
        month.before("settle")
        had_to_wait, close, imported = race(month.site, CLOSE, correct)
        assert had_to_wait
        close.succeeds()
        imported.succeeds()
        month.site.start("settle").succeeds()
        month.site.start(*CLOSE).succeeds()
        assert month.site.call("books") in either

    def test_is_never_billed_without_the_locks(self, on_postgres):
        site, correct = on_postgres.site, ("import_energy", on_postgres.correction)
        uncorrected = in_turn(on_postgres, "settle", CLOSE)
        on_postgres.before("settle")
        had_to_wait, close, imported = race(site, CLOSE, correct, NO_LOCKS)
        assert (had_to_wait, close.status, imported.status) == (False, 0, 0)
        site.start(*CLOSE).succeeds()
        books = site.call("books")
        assert books["values"] != uncorrected["values"]
        assert books["balances"] == uncorrected["balances"]


class TestEveryTaskIsDeliveredTwice:
    def deliveries(self, site):
        logs = "".join(worker.log.read_text() for worker in site.workers)
        return Counter(re.findall(r"Task \S+\.(\w+)\[\S+\] succeeded", logs))

    def test_in_a_night_on_two_workers(self, night):
        site = night.site
        night.prepare(workers=2)
        with site.switched_on("tasks-twice"):
            night.start()
            night.finish()
        attempts = site.call("attempts_of_parts")
        wait_until(lambda: self.deliveries(site)["do_part"] >= 2 * len(attempts), "each part's second task")
        assert set(attempts) == {1}
        assert site.call("books") == night.books
        assert received(night.mail) == night.mails

    @pytest.mark.parametrize("task", ["finish_documents", "run_job"])
    def test_after_a_close_on_two_workers(self, night, task):
        site, step = night.site, night.month.before("close")
        night.redis.client.flushall()
        site.start_workers(2)
        with site.switched_on("tasks-twice"):
            if task == "run_job":
                site.call("start_close_as_job")
            else:
                site.start(*step.arguments).succeeds()
            wait_until(lambda: self.deliveries(site)[task] == 2, "both tasks")
            wait_until(lambda: site.call("books") == step.books, "the books")
        assert received(night.mail) == step.mails
