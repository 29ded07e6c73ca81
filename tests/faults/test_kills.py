"""kill -9, before a seeded SQL statement in the middle of the work."""

import os
import signal

import pytest

from tests.faults.months import STEPS, moments, received


def assert_at_most_one_mail_came_twice(mails, expected):
    """A kill between sending a mail and noting it leaves no way to tell."""
    assert mails.keys() == expected.keys()
    assert mails.total() <= expected.total() + 1


def test_the_undisturbed_month_is_the_same_on_both_databases(on_sqlite, on_postgres):
    books = on_sqlite.steps["release"].books
    assert books == on_postgres.steps["release"].books
    numbers = [f"{code}-2026-0000{sequence}" for code in ("AU", "BERG") for sequence in (1, 2, 3)]
    assert [row[0] for row in books["documents"]] == numbers
    assert [row[2:] for row in books["payments"] if row[0]] == [["under_way", 20_000_000, "paid"]] * 6
    assert list(on_sqlite.steps["close"].mails.values()) == [1] * 6


@pytest.mark.parametrize("name", STEPS)
def test_a_killed_command_is_made_good_by_running_it_again(month, name):
    site = month.site
    for at in moments(month.steps[name].statements, 5 if name == "close" else 3, name):
        step = month.before(name)
        print(f"kill before statement {at}: {step.statements[at - 1]}")
        site.set_trap(step.work, at)
        run = site.start(*step.arguments)
        with site.trapped(run) as pid:
            os.kill(pid, signal.SIGKILL)
            assert run.wait().status == -signal.SIGKILL
        assert site.call("books")["faults"] == []

        site.start(*step.arguments).succeeds()
        if step.mails:
            site.start("send_mails", "--retry").succeeds()
        assert site.call("books") == step.books
        assert_at_most_one_mail_came_twice(received(month.mail), step.mails)


def test_a_close_without_mails_that_is_killed_leaves_no_document_to_be_mailed(on_sqlite):
    site, step = on_sqlite.site, on_sqlite.before("close")
    site.set_trap(step.work, at=2, containing='UPDATE "invoices_numberseries"')
    run = site.start(*step.arguments, "--no-mail")
    with site.trapped(run) as pid:
        os.kill(pid, signal.SIGKILL)
        run.wait()
    site.start("send_mails").succeeds()
    assert len(site.call("books")["documents"]) == 3
    assert not on_sqlite.mail.messages


def test_a_night_survives_the_kill_of_its_worker_in_each_step(night):
    """In turn the whole worker dies, and only the process that does its tasks."""
    site = night.site
    night.prepare()
    kills = [(f"step {step}", moments(sql, 1, step)[0]) for step, sql in night.statements.items()]
    print("kills before these statements:", kills)
    site.set_trap(*kills[0])
    night.start()
    for turn, following in enumerate([*kills[1:], None]):
        with night.trapped() as pid:
            if following:
                site.set_trap(*following)
            if turn % 2:
                site.stop_workers()
                site.start_workers()
            else:
                os.kill(pid, signal.SIGKILL)
    night.finish()
    assert site.call("books") == night.books
    assert received(night.mail) == night.mails
