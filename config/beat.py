"""Beat's scheduler. It keeps no state, since every sweep finds its work in the database."""

from datetime import timedelta
from typing import Any

from celery import beat
from django.conf import settings

_CATCHES_UP_ON = timedelta(minutes=10)


class Scheduler(beat.Scheduler):
    def setup_schedule(self) -> None:
        """What fell due during a restart is sent at once."""
        self.merge_inplace(self.app.conf.beat_schedule)
        for entry in self.schedule.values():
            entry.last_run_at -= _CATCHES_UP_ON

    def apply_async(self, *arguments: Any, **options: Any) -> Any:
        """One task is due every minute, so the file's age tells a health check whether beat gets through."""
        sent = super().apply_async(*arguments, **options)
        (settings.TEILSTROM_HOME / "beat-alive").touch()
        return sent
