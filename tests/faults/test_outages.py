"""A server or the disk fails. The command says so, and once it is mended a rerun completes the work."""

import pytest

from tests.faults.months import BEFORE_POSTING, STEPS, moments, received
from tests.services import wait_until

NO_DATABASE = "The database cannot be used"


class TestPostgresCrashes:
    @pytest.mark.parametrize("name", STEPS)
    def test_under_a_command(self, on_postgres, name):
        site = on_postgres.site
        for at in moments(on_postgres.steps[name].statements, 1, f"crash {name}"):
            step = on_postgres.before(name)
            print(f"crash before statement {at}: {step.statements[at - 1]}")
            site.set_trap(step.work, at)
            run = site.start(*step.arguments)
            with site.trapped(run):
                site.database.crash()
            run.fails_with(NO_DATABASE)
            site.database.start()
            site.start(*step.arguments).succeeds()
            site.start("send_mails", "--retry").succeeds()
            assert site.call("books") == step.books

    def test_under_a_worker_which_goes_on_without_a_restart(self, night):
        site = night.site
        night.prepare()
        site.set_trap("step close", moments(night.statements["close"], 1, "crash")[0])
        night.start()
        with night.trapped():
            site.database.crash()
            site.database.start()
        if night.wait().status:  # The command waits a quarter of a minute for the database.
            night.run.fails_with(NO_DATABASE)
            night.start()
        night.finish()
        assert site.call("books") == night.books
        assert received(night.mail) == night.mails


class TestRedis:
    @pytest.mark.parametrize("is_restarted", [False, True], ids=["emptied", "restarted"])
    def test_loses_the_tasks_that_wait(self, night, is_restarted):
        site, redis = night.site, night.redis
        night.prepare()
        site.set_trap("step settle", containing=BEFORE_POSTING)
        night.start()
        with night.trapped():
            wait_until(lambda: redis.client.llen("billing"), "the other club's task")
            if is_restarted:
                redis.stop()
                redis.start()
            else:
                redis.client.flushall()
        night.finish()
        assert site.call("books") == night.books
        assert received(night.mail) == night.mails

    def test_is_down_while_a_month_is_closed(self, night):
        site, step = night.site, night.month.before("close")
        night.redis.stop()
        try:
            assert "Redis cannot be reached" in site.start(*step.arguments).succeeds().err
            site.start("nightly", "--patience", "1").fails_with("Check that Redis")
        finally:
            night.redis.start()
        assert site.call("books") == step.books
        assert received(night.mail) == step.mails


def test_the_mail_server_is_down_during_a_close(month):
    site, step = month.site, month.before("close")
    month.mail.stop()
    try:
        assert "Not every mail could be sent" in site.start(*step.arguments).succeeds().err
        site.start("send_mails", "--retry").fails_with("Mails not sent: 6")
    finally:
        month.mail.start()
    site.start("send_mails", "--retry").succeeds()
    assert site.call("books") == step.books
    assert received(month.mail) == step.mails


class TestFullDisk:
    @pytest.mark.parametrize("name", ["import", "close", "release"])
    def test_of_the_file_store_under_a_command(self, month, name):
        site, step = month.site, month.before(name)
        with site.switched_on("disk-full"):
            site.start(*step.arguments).fails_with(str(site.home / "files"), "No space left on device")
        assert site.call("books")["faults"] == []
        assert not list(site.home.rglob("*.part"))
        site.start(*step.arguments).succeeds()
        assert site.call("books") == step.books
        assert received(month.mail) == step.mails

    def test_of_the_file_store_in_a_night(self, on_sqlite):
        site, step = on_sqlite.site, on_sqlite.before("close")
        site.start("nightly").succeeds()
        undisturbed = site.call("books")
        on_sqlite.before("close")
        with site.switched_on("disk-full"):
            site.start("nightly").fails_with(str(site.home / "files"), "No space left on device")
        site.start("nightly").succeeds()
        assert site.call("books") == undisturbed
        assert received(on_sqlite.mail) == step.mails

    def test_of_the_file_store_keeps_messages_in_the_inbox(self, night):
        night.prepare()
        with night.site.switched_on("disk-full"):
            night.start()
            night.wait().fails_with("No space left on device")
        assert len(list((night.site.home / "eda/inbox").iterdir())) == 6
        night.start()
        night.finish()
        # The first night has drafted the payouts, before the clubs had earned anything.
        assert night.site.call("books") | {"payments": night.books["payments"]} == night.books

    def test_of_the_file_store_under_a_job(self, on_sqlite):
        site, step = on_sqlite.site, on_sqlite.before("close")
        with site.switched_on("disk-full"):
            state, error = site.call("close_as_job")
        assert state == "failed"
        assert "No space left on device" in error
        assert site.call("close_as_job") == ["done", ""]
        assert site.call("books") == step.books

    @pytest.mark.parametrize("name", ["settle", "close"])
    def test_of_sqlite(self, on_sqlite, name):
        site, step = on_sqlite.site, on_sqlite.before(name)
        site.start(*step.arguments, hindered_by=["no_room_for_the_database"]).fails_with(NO_DATABASE, "disk")
        site.start(*step.arguments).succeeds()
        assert site.call("books") == step.books
