import threading
import time
from datetime import timedelta

import pytest
from auditlog.models import LogEntry
from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.utils import timezone

from core import filestore
from core.errors import Refused
from invoices.models import Document
from members.models import Member
from members.outbox import Mail
from meteringpoints.models import DaySeries
from staff import uploadedlists
from staff.jobs import pulse, registry, running
from staff.jobs.registry import Outcome, job_kind
from staff.models import Job
from staff.scope import Scope
from tests import factories as f
from tests.billing.club import DAY, Club
from tests.staff.people import staff_user


@pytest.fixture
def operator(db):
    return Scope.of(staff_user("operator"))


@pytest.fixture
def kind(monkeypatch):
    """Registers a function as the kind "trial"."""
    monkeypatch.setitem(registry.KINDS, "trial", None)
    return job_kind("trial", "Trial")


def stored(name, text):
    return {"name": name, "sha256": filestore.store(text.encode())}


def member_list(community, town="Graz"):
    text = (
        "member,name,street,postcode,town,metering_point,direction,community,tariff,active_from\n"
        f"7,Nora Neu,Weg 1,8010,{town},{f.point_number(7)},consumption,{community.code},buy,2026-01-01\n"
    )
    return uploadedlists.keep("list.csv", text.encode(), timezone.now())


def test_a_preview_of_the_close_issues_nothing_until_it_is_confirmed(operator, client):
    club = Club()
    club.share(10)
    Member.objects.filter(pk=club.consumer.member_id).update(email="nora@example.org")
    preview = running.start(operator, "close_month", month=f"{DAY:%Y-%m}", dry_run=True)
    assert (preview.state, len(preview.result["data"]["documents"]), Document.objects.count()) == (
        "done",
        2,
        0,
    )

    client.force_login(operator.user)
    assert (
        "2 Belege ausgestellt" in client.post(preview.get_absolute_url(), {"confirm": ""}, follow=True).text
    )
    assert Document.objects.filter(file__isnull=False).count() == 2
    assert Mail.objects.get(status="sent").to == "nora@example.org"


def test_a_month_that_is_held_back_ends_with_problems(operator):
    club = Club()
    job = running.start(operator, "close_month", club.community, month=f"{DAY:%Y-%m}")
    assert (job.state, job.result["data"]["held_for"]) == ("problems", ["missing"])


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("settle", {}), ("verify", {}), ("charge_fees", {}), ("close_year", {"year": 2020})],
)
def test_the_other_kinds_report_in_german(operator, english, name, arguments):
    Club().share(10)
    job = running.start(operator, name, **arguments)
    assert job.state == "done"
    assert any(word in job.result["lines"][0] for word in ("Tag", "Bücher", "Belege", "abgeschlossen"))


def test_staff_start_jobs_only_for_their_community_and_auditors_none(db):
    ours, theirs = f.CommunityFactory(), f.CommunityFactory()
    staff, auditor = Scope.of(staff_user("staff", ours)), Scope.of(staff_user("auditor"))
    for refused in (
        (staff, "settle"),
        (staff, "settle", theirs),
        (staff, "verify", ours),
        (auditor, "settle", ours),
    ):
        with pytest.raises(PermissionDenied):
            running.start(*refused)
    assert running.start(staff, "settle", ours) in staff.all(Job)


def test_imports_by_staff_keep_to_their_community(db):
    ours, theirs = f.ConsumerFactory(), f.ConsumerFactory()
    staff = Scope.of(staff_user("staff", ours.community))
    table = stored("t.csv", f"metering_point,start,kwh\n{theirs.point.number},2026-01-05T12:00+01:00,1\n")
    assert running.start(staff, "import_energy", ours.community, files=[table]).state == "problems"
    assert running.start(staff, "import_members", ours.community, file=member_list(theirs.community)).error
    assert (DaySeries.objects.count(), Member.objects.count()) == (0, 2)

    job = running.start(Scope.of(staff_user("operator")), "import_energy", ours.community, files=[table])
    assert job.result["data"]["new"] == 1
    assert job not in staff.all(Job)


def test_a_job_names_no_option_of_a_command(operator, kind):
    def work(run, arguments):
        if run.community:
            raise Refused("Choose one (--community).")
        return Outcome(warnings=["No day (--active-from), so"], problems=["Set it (--number-prefix)."])

    kind(work)
    assert running.start(operator, "trial", f.CommunityFactory()).error == "Choose one."
    result = running.start(operator, "trial").result
    assert result["warnings"] + result["problems"] == ["No day, so", "Set it."]


def test_an_import_records_who_changed_what(operator):
    community = f.ConsumerFactory().community
    for town in ("Graz", "Linz"):
        assert not running.start(operator, "import_members", file=member_list(community, town)).error
    entries = LogEntry.objects.get_for_object(Member.objects.get(number="7")).order_by("pk")
    assert [(each.actor, each.changes) for each in entries] == [
        (operator.user, {}),
        (operator.user, {"town": ["Graz", "Linz"]}),
    ]


@pytest.mark.parametrize("arguments", [{}, {"month": "2026-13"}, {"month": "2026-01", "colour": "red"}])
def test_bad_arguments_are_refused(operator, arguments):
    with pytest.raises(Refused):
        running.start(operator, "close_month", **arguments)


def test_a_crash_is_noted_without_its_details(operator, kind):
    kind(lambda run, arguments: {}["secret"])
    job = running.start(operator, "trial")
    assert job.state == "failed"
    assert "secret" not in job.error


def test_a_second_start_returns_the_job_that_runs(operator, kind):
    again = []
    kind(lambda run, arguments: again.append(running.start(operator, "trial")) or Outcome())
    first = running.start(operator, "trial")
    assert again == [first]
    running.run(first.pk)
    assert again == [first]
    assert running.start(operator, "trial") != first


def test_only_a_silent_job_is_given_up_and_started_anew(operator):
    job = running.start(operator, "verify")
    Job.objects.update(state="running", started_at=timezone.now() - timedelta(hours=1))
    beat = pulse.Pulse(job.pk)
    beat.beat()
    assert running.start(operator, "verify") == job
    beat.path.unlink()
    assert running.start(operator, "verify") != job
    assert list(Job.objects.order_by("pk").values_list("state", flat=True)) == ["failed", "done"]


def test_progress_shows_on_the_page_from_inside_a_transaction(
    committing_db, settings, kind, client, monkeypatch
):
    if connection.vendor == "sqlite":
        pytest.skip("the tests' SQLite database is in memory, where readers and writers block each other")
    settings.JOBS_RUN_AT_ONCE = False
    monkeypatch.setattr(pulse, "BEAT_SECONDS", 0.01)
    release, scope = threading.Event(), Scope.of(staff_user("operator"))

    @kind
    @transaction.atomic
    def work(run, arguments):
        run.step("Counting")(3, 7)
        release.wait(20)
        return Outcome(["Counted"])

    def page_once(text):
        deadline = time.monotonic() + 20
        while text not in (page := client.get(jobs[0].get_absolute_url())).text:
            assert time.monotonic() < deadline
        return page

    def click():
        jobs.append(running.start(scope, "trial"))
        connection.close()

    jobs, clicks = [], [threading.Thread(target=click) for _ in range(4)]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, clicks))
    client.force_login(scope.user)
    assert page_once("Counting (3 / 7)")["Refresh"]
    release.set()
    assert "Refresh" not in page_once("Counted")
    assert jobs == [Job.objects.get()] * 4
