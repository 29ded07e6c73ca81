from datetime import datetime, time

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core import formats
from core.days import VIENNA
from members.models import Community


class State(models.TextChoices):
    """From best to worst, as far as they are finished."""

    QUEUED = "queued", _("waiting to start")
    RUNNING = "running", _("in progress")
    DONE = "done", _("finished")
    PROBLEMS = "problems", _("finished with problems")
    FAILED = "failed", _("broken off")


UNFINISHED = (State.QUEUED, State.RUNNING)
TROUBLED = (State.PROBLEMS, State.FAILED)


class Night(models.Model):
    """One run through all steps. `nightly.running` moves it on."""

    day = models.DateField(_("day"), db_index=True)
    state = models.CharField(_("state"), max_length=8, choices=State.choices, default=State.RUNNING)
    step = models.CharField(max_length=20, blank=True, editable=False)  # the last one that was planned
    started_at = models.DateTimeField(_("begun at"), default=timezone.now)
    finished_at = models.DateTimeField(_("finished at"), null=True, blank=True)

    class Meta:
        verbose_name = _("night run")
        verbose_name_plural = _("night runs")
        constraints = [
            models.UniqueConstraint(
                name="one_night_at_a_time", fields=["state"], condition=Q(state="running")
            )
        ]

    def __str__(self) -> str:
        return f"{self._meta.verbose_name} {formats.day(self.day)}"

    @property
    def now(self) -> datetime:
        """The clock, or noon in a run for another day than the one on which it began."""
        if self.started_at.astimezone(VIENNA).date() == self.day:
            return timezone.now()
        return datetime.combine(self.day, time(12), VIENNA)


class Part(models.Model):
    """What one task does of a step. Its texts are German."""

    night = models.ForeignKey(Night, models.CASCADE, related_name="parts")
    step = models.CharField(max_length=20)
    community = models.ForeignKey(Community, models.CASCADE, null=True, related_name="+", db_index=False)
    arguments = models.JSONField(default=dict)
    state = models.CharField(max_length=8, choices=State.choices, default=State.QUEUED)
    attempts = models.PositiveSmallIntegerField(default=0)
    queued_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    count = models.PositiveIntegerField(default=0)
    notes = models.JSONField(default=list)
    problems = models.JSONField(default=list)
