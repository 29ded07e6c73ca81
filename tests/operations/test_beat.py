from datetime import UTC, datetime, timedelta

import pytest

from config.beat import Scheduler
from config.celery import app
from core.days import VIENNA


@pytest.mark.parametrize("day", [(2027, 3, 28), (2027, 10, 31)])
def test_the_sweeps_keep_their_pace_when_the_clocks_change(day, monkeypatch):
    now = datetime(*day, tzinfo=UTC)
    monkeypatch.setattr(app, "now", lambda: now.astimezone(VIENNA))
    scheduler, sent = Scheduler(app), []
    for _minute in range(180):
        for entry in list(scheduler.schedule.values()):
            if entry.is_due().is_due:
                sent.append(scheduler.reserve(entry).task)
        now += timedelta(minutes=1)
    assert sent.count("members.tasks.send_due_mails") == 180
    assert sent.count("nightly.tasks.sweep_nights") == 36
    assert "nightly.tasks.exchange_messages" not in sent
