from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta

import pytest
from django.db import OperationalError, connections
from django.urls import reverse
from django.utils import timezone

from config.celery import QUEUES, app
from core.days import VIENNA
from invoices.finishing import finish
from invoices.models import DocumentFile
from nightly import running
from nightly.admin import nights
from nightly.claims import claim
from nightly.models import Night, Part, State
from nightly.steps import STEPS, books
from nightly.steps.base import Done
from staff.scope import Scope
from tests.billing.club import Club
from tests.factories import CommunityFactory
from tests.staff.people import staff_user

pytestmark = pytest.mark.django_db
TODAY = date(2024, 5, 6)


def raising(*faults):
    """Work that raises these in turn, and then succeeds."""
    left = list(faults)

    def work(part):
        if left:
            raise left.pop(0)
        return Done(1)

    return work


@pytest.fixture
def queued(settings, monkeypatch):
    """The tasks that a broker would be given. No worker takes them."""
    tasks = []
    settings.REDIS_URL = "redis://unused"
    monkeypatch.setattr("django.db.transaction.on_commit", lambda start: start())
    monkeypatch.setattr(app, "send_task", lambda name, arguments, **options: tasks.append(arguments[0]))
    return tasks


def test_one_communitys_failure_and_one_steps_stop_nothing_else_and_are_recorded(night, alter):
    broken, sound = Club(), Club()
    for club in (broken, sound):
        club.share(1)
    alter("close", work=lambda part: 1 / 0 if part.community == broken.community else books.close(part))
    alter("gifts", plan=raising(KeyError("no plan")))
    outcome = night(TODAY)
    assert outcome.status == 1
    assert f"{broken.community.code}: ZeroDivisionError" in outcome.err
    assert [row["step"] for row in outcome.rows if row["state"] != "done"] == ["gifts", "close"]
    assert DocumentFile.objects.filter(document__community=sound.community).count() == 2
    assert Night.objects.get().state == State.PROBLEMS


@pytest.mark.parametrize(("failures", "state"), [(3, State.DONE), (4, State.FAILED)])
def test_a_deadlock_is_retried_a_bounded_number_of_times(night, alter, failures, state):
    alter("fees", work=raising(*[OperationalError("deadlock detected")] * failures))
    night(TODAY)
    part = Part.objects.get(step="fees")
    assert (part.attempts, part.state) == (4, state)


def test_an_interrupted_night_goes_on_where_it_stopped_and_a_part_that_keeps_dying_is_given_up(night, alter):
    alter("fees", work=raising(*[KeyboardInterrupt()] * 9))
    for _ in range(running.MOST_ATTEMPTS):
        with pytest.raises(KeyboardInterrupt):
            night(TODAY)
    assert night(TODAY).status == 1
    assert Night.objects.count() == 1
    assert list(Part.objects.exclude(attempts=1).values_list("step", "state")) == [("fees", State.FAILED)]


def test_the_next_day_breaks_off_an_unfinished_night(night):
    running.begin(TODAY)
    assert night(TODAY + timedelta(days=1)).status == 0
    assert list(Night.objects.order_by("day").values_list("state", flat=True)) == [State.FAILED, State.DONE]


def test_the_sweep_begins_a_missed_night_once_and_queues_lost_tasks_again(queued):
    running.sweep(datetime(2024, 5, 6, 2, 55, tzinfo=VIENNA))
    assert not Night.objects.exists()
    for hour in (14, 15):
        running.sweep(datetime(2024, 5, 6, hour, tzinfo=VIENNA))
    first = Part.objects.get()
    assert queued == [first.pk]

    running.resume(first.night, queued_before=timezone.now())
    Part.objects.update(state=State.RUNNING)  # by a worker that is gone
    running.sweep(datetime(2024, 5, 6, 16, tzinfo=VIENNA))
    assert queued == [first.pk] * 3

    while queued:
        part_id = queued.pop()
        running.do_part(part_id)
        running.do_part(part_id)
    running.sweep(datetime(2024, 5, 6, 17, tzinfo=VIENNA))
    assert Night.objects.get().state == State.DONE
    assert set(Part.objects.values_list("attempts", flat=True)) == {1}


def test_the_command_says_so_if_no_worker_comes(queued, teilstrom):
    outcome = teilstrom("nightly", "--patience", 1)
    assert outcome.status == 1
    assert "No worker" in outcome.err


def test_close_month_leaves_its_pdfs_to_the_workers(queued, teilstrom):
    Club().share(1)
    assert "left to the workers: 2" in teilstrom("close_month", "2024-04").err
    assert not DocumentFile.objects.exists()
    (ids,) = queued
    assert finish(ids) == []
    assert DocumentFile.objects.count() == 2


def test_every_scheduled_task_exists_and_every_queue_is_listened_to():
    app.loader.import_default_modules()
    assert {entry["task"] for entry in app.conf.beat_schedule.values()} <= set(app.tasks)
    routed = {route["queue"] for route in app.conf.task_routes.values()}
    assert routed | {step.queue for step in STEPS.values()} == set(QUEUES) == set(app.amqp.queues)


def test_a_part_that_somebody_is_at_is_neither_done_nor_queued_again(queued):
    night = running.begin(TODAY)
    assert running.begin(TODAY) == night
    Part.objects.update(state=State.RUNNING)
    (part_id,) = queued
    with ThreadPoolExecutor(1) as elsewhere:
        held = elsewhere.submit(claim, part_id).result()
        assert elsewhere.submit(held.__enter__).result()
        assert not running.do_part(part_id)
        running.resume(night, queued_before=timezone.now())
        assert (queued, Part.objects.get().attempts) == ([part_id], 0)
        elsewhere.submit(held.__exit__, None, None, None).result()
        elsewhere.submit(connections.close_all).result()
    assert running.do_part(part_id)


def test_the_operator_sees_a_failed_or_overdue_night_and_its_history(night, alter, client, english):
    operator, staff = staff_user("operator"), staff_user("staff", CommunityFactory())

    def texts(user, today):
        return [item.text for item in nights(Scope.of(user), today)]

    assert texts(operator, TODAY) == []
    alter("fees", work=raising(OSError("<disk full>")))
    night(TODAY)
    assert texts(operator, TODAY) == ["Problems in the last night run: Charge membership fees"]
    assert texts(staff, TODAY) == []
    url = reverse("admin:nightly_night_change", args=[Night.objects.get().pk])
    night(TODAY)
    assert texts(operator, TODAY + timedelta(days=1)) == []
    assert texts(operator, TODAY + timedelta(days=2)) == ["The night's work last ran on 06.05.2024"]

    client.force_login(operator)
    assert "OSError: &lt;disk full&gt;" in client.get(url).text
    client.force_login(staff)
    assert client.get(url).status_code == 403
