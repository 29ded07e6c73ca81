from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.days import Period
from eda.models.configuration import Process
from members.models import Community, Member
from membership.models import GridRequest
from meteringpoints.models import MeteringPoint


class Conversation(models.Model):
    """One run of a process. Its state, codes and consent follow from all of its messages."""

    class State(models.TextChoices):
        TO_DO = "to_do", _("to be entered in the EDA portal")
        WAITING = "waiting", _("not sent yet")
        SENT = "sent", _("sent to the grid operator")
        ACKNOWLEDGED = "acknowledged", _("received by the grid operator")
        CONSENTED = "consented", _("the member has agreed")
        DONE = "done", _("completed")
        REFUSED = "refused", _("refused")
        FAILED = "failed", _("not delivered")
        WITHDRAWN = "withdrawn", _("withdrawn")

    UNDER_WAY = (State.WAITING, State.SENT, State.ACKNOWLEDGED, State.CONSENTED)

    community = models.ForeignKey(Community, models.PROTECT, verbose_name=_("community"))
    process = models.CharField(_("process"), max_length=17, choices=Process.choices)
    reference = models.CharField(_("conversation ID"), max_length=35, db_index=True)
    grid_operator = models.CharField(_("grid operator"), max_length=35)
    point = models.ForeignKey(
        MeteringPoint, models.PROTECT, null=True, blank=True, verbose_name=_("metering point")
    )
    member = models.ForeignKey(Member, models.PROTECT, null=True, blank=True, verbose_name=_("member"))
    request = models.ForeignKey(
        GridRequest, models.SET_NULL, null=True, blank=True, verbose_name=_("request to the grid operator")
    )
    # As asked. A registration or change has only a first day, and an ending only a last one.
    first_day = models.DateField(_("first day"), null=True, blank=True)
    last_day = models.DateField(_("last day"), null=True, blank=True)
    approval_code = models.CharField(_("code from the grid operator"), max_length=35, blank=True)
    is_repeat = models.BooleanField(default=False)  # staff have asked for a sent request to go out again
    state = models.CharField(_("status"), max_length=12, choices=State.choices, default=State.WAITING)
    codes = models.JSONField(_("response codes"), default=list, blank=True)
    consent_id = models.CharField(_("consent ID"), max_length=35, blank=True)
    approval_url = models.URLField(_("link for the member's consent"), blank=True)
    problem = models.TextField(_("problem"), blank=True)
    started_at = models.DateTimeField(_("started at"))
    answered_at = models.DateTimeField(_("answered at"), null=True, blank=True)
    due_on = models.DateField(_("answer expected by"), null=True, blank=True)
    is_closed = models.BooleanField(_("put away"), default=False)  # no longer shown to staff as waiting

    class Meta:
        ordering = ["id"]
        default_related_name = "conversations"
        verbose_name = _("EDA conversation")
        verbose_name_plural = _("EDA conversations")
        indexes = [
            models.Index(name="open_conversations", fields=["state"], condition=Q(is_closed=False)),
        ]

    def __str__(self) -> str:
        return f"{self.get_process_display()}: {self.point or self.grid_operator}"

    @property
    def period(self) -> Period:
        assert self.first_day
        return Period.inclusive(self.first_day, self.last_day)


class Message(models.Model):
    """A file that came or goes; the file store has it under `sha256`. The header is noted once it is read."""

    class State(models.TextChoices):
        STORED = "stored", _("not read yet")
        DONE = "done", _("processed")
        REPEATED = "repeated", _("duplicate")
        SET_ASIDE = "set_aside", _("set aside")
        DISMISSED = "dismissed", _("put away")
        WAITING = "waiting", _("not sent yet")
        SENT = "sent", _("sent to the grid operator")
        WITHDRAWN = "withdrawn", _("withdrawn")

    is_incoming = models.BooleanField(_("incoming"))
    state = models.CharField(_("status"), max_length=9, choices=State.choices, db_index=True)
    name = models.TextField(_("file name"))
    sha256 = models.CharField(max_length=64)
    stored_at = models.DateTimeField(_("stored at"))
    community = models.ForeignKey(
        Community, models.PROTECT, null=True, blank=True, verbose_name=_("community")
    )
    conversation = models.ForeignKey(
        Conversation, models.PROTECT, null=True, blank=True, verbose_name=_("EDA conversation")
    )
    code = models.CharField(_("kind of message"), max_length=35, blank=True)
    sender = models.CharField(_("sent by"), max_length=35, blank=True)
    receiver = models.CharField(_("sent to"), max_length=35, blank=True)
    message_id = models.CharField(_("message ID"), max_length=35, blank=True, db_index=True)
    point_number = models.CharField(_("metering point"), max_length=35, blank=True)
    created_at = models.DateTimeField(_("created at"), null=True, blank=True)
    codes = models.JSONField(_("response codes"), default=list, blank=True)
    reason = models.TextField(_("reason"), blank=True)
    # For outgoing ones. A request names "tomorrow", so it is written anew once it has expired.
    schema_set = models.CharField(_("schema set"), max_length=40, blank=True)
    not_before = models.DateTimeField(_("not to be sent before"), null=True, blank=True)
    expires_at = models.DateTimeField(null=True, blank=True)
    sent_at = models.DateTimeField(_("sent at"), null=True, blank=True)

    class Meta:
        ordering = ["id"]
        default_related_name = "eda_messages"
        verbose_name = _("EDA message")
        verbose_name_plural = _("EDA messages")
        constraints = [models.UniqueConstraint(name="one_message_per_file", fields=["sha256", "is_incoming"])]

    def __str__(self) -> str:
        return f"{self.code} {self.message_id}".strip() or self.name

    @property
    def file_name(self) -> str:
        """Without the archive that it came in."""
        return self.name.rpartition("/")[2]


class GridConsent(models.Model):
    """A consent that the grid operator has named. Deregistrations and revocations go by its ID."""

    community = models.ForeignKey(Community, models.PROTECT, related_name="+")
    point_number = models.CharField(max_length=35)
    consent_id = models.CharField(max_length=35)
    activated_on = models.DateField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_grid_consent", fields=["point_number", "community", "consent_id"]
            )
        ]


class Difference(models.Model):
    """Days on which the grid operator's latest list and our participations disagree about a point."""

    class Kind(models.TextChoices):
        ONLY_THEIRS = "only_theirs", _("takes part only according to the grid operator")
        ONLY_OURS = "only_ours", _("takes part only according to us")
        DIRECTION = "direction", _("another direction")
        FACTOR = "factor", _("another factor")
        SHARE = "share", _("another static share")

    community = models.ForeignKey(Community, models.PROTECT, verbose_name=_("community"))
    point_number = models.CharField(_("metering point"), max_length=35)
    kind = models.CharField(_("difference"), max_length=11, choices=Kind.choices)
    first_day = models.DateField(_("first day"))
    last_day = models.DateField(_("last day"), null=True, blank=True)  # none: as far as the list goes
    ours = models.CharField(_("our percentage"), max_length=20, blank=True)
    theirs = models.CharField(_("their percentage"), max_length=20, blank=True)

    class Meta:
        ordering = ["point_number", "first_day"]
        default_related_name = "list_differences"
        verbose_name = _("difference from the grid operator's list")
        verbose_name_plural = _("differences from the grid operator's list")

    def __str__(self) -> str:
        return f"{self.point_number}: {self.get_kind_display()}"
