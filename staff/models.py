from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from members.models import Community, User
from staff.jobs import pulse, registry


class Role(models.Model):
    """What a log-in of staff may see and do. A superuser is an operator without one."""

    class Kind(models.TextChoices):
        OPERATOR = "operator", _("operator: sees and changes everything")
        STAFF = "staff", _("staff: works for certain communities")
        AUDITOR = "auditor", _("auditor: only reads")

    user = models.OneToOneField(User, models.CASCADE, related_name="role", verbose_name=_("log-in"))
    kind = models.CharField(_("role"), max_length=8, choices=Kind.choices)
    # A flag of its own, so that an empty list never means "all".
    all_communities = models.BooleanField(_("all communities"), default=False)
    communities = models.ManyToManyField(
        Community, blank=True, related_name="+", verbose_name=_("communities")
    )

    class Meta:
        verbose_name = _("role")
        verbose_name_plural = _("roles")
        constraints = [
            models.CheckConstraint(
                name="staff_have_certain_communities", condition=~Q(kind="staff", all_communities=True)
            )
        ]

    def __str__(self) -> str:
        return self.get_kind_display()


class Job(models.Model):
    """One run of long work. `staff.jobs.running` starts and runs it."""

    class State(models.TextChoices):
        QUEUED = "queued", _("waiting to start")
        RUNNING = "running", _("in progress")
        DONE = "done", _("finished")
        PROBLEMS = "problems", _("finished with problems")
        FAILED = "failed", _("broken off")

    UNFINISHED = (State.QUEUED, State.RUNNING)

    kind = models.CharField(_("kind"), max_length=30)
    arguments = models.JSONField(default=dict, editable=False)
    community = models.ForeignKey(
        Community, models.CASCADE, null=True, blank=True, related_name="jobs", verbose_name=_("community")
    )
    # It reads and names nothing outside its community, so that community's staff may see it.
    is_confined = models.BooleanField(default=False, editable=False)
    key = models.CharField(max_length=64, editable=False)  # equal for the same work
    user = models.ForeignKey(
        User, models.SET_NULL, null=True, blank=True, related_name="+", verbose_name=_("started by")
    )
    state = models.CharField(_("state"), max_length=8, choices=State.choices, default=State.QUEUED)
    result = models.JSONField(default=dict, encoder=DjangoJSONEncoder, editable=False)  # an `Outcome`
    error = models.TextField(blank=True, editable=False)
    created_at = models.DateTimeField(_("created at"), default=timezone.now)
    started_at = models.DateTimeField(null=True, editable=False)
    finished_at = models.DateTimeField(_("finished at"), null=True, blank=True)

    class Meta:
        verbose_name = _("job")
        verbose_name_plural = _("jobs")
        constraints = [
            models.UniqueConstraint(
                name="one_run_at_a_time", fields=["key"], condition=Q(state__in=["queued", "running"])
            )
        ]

    def __str__(self) -> str:
        kind = registry.KINDS.get(self.kind)
        label = str(kind.label) if kind else self.kind
        if period := self.arguments.get("month") or self.arguments.get("year"):
            label += f" {period}"
        return f"{label} ({_('preview')})" if self.is_preview else label

    def get_absolute_url(self) -> str:
        return reverse("admin-job", args=[self.pk])

    @property
    def is_preview(self) -> bool:
        return bool(self.arguments.get("dry_run"))

    @property
    def is_finished(self) -> bool:
        return self.state not in self.UNFINISHED

    @property
    def progress(self) -> pulse.Step:
        return pulse.read(self.pk) if self.state == self.State.RUNNING else pulse.Step()
