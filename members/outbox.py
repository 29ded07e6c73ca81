"""A mail is a row first, so that a server that is down loses nothing. `members.mail` writes and sends it."""

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from members.models import Member


class Mail(models.Model):
    class Status(models.TextChoices):
        QUEUED = "queued", _("waiting to be sent")
        SENT = "sent", _("sent by mail")
        FAILED = "failed", _("could not be sent")
        SKIPPED = "skipped", _("not mailed")

    key = models.CharField(_("cause of the mail"), max_length=200, unique=True)
    member = models.ForeignKey(
        Member, models.CASCADE, null=True, blank=True, related_name="mails", verbose_name=_("member")
    )
    to = models.CharField(_("e-mail address"), max_length=254, blank=True)
    subject = models.CharField(_("subject of the mail"), max_length=250)
    body = models.TextField(_("text"), blank=True)
    # Pairs of a file name and its SHA-256 in the file store.
    attachments = models.JSONField(default=list, editable=False)
    is_secret = models.BooleanField(default=False, editable=False)
    status = models.CharField(_("state of the mail"), max_length=7, choices=Status, default=Status.QUEUED)
    attempts = models.PositiveSmallIntegerField(_("attempts to send"), default=0)
    last_error = models.TextField(_("why it was not sent"), blank=True)
    next_try_at = models.DateTimeField(_("next attempt to send"), null=True, blank=True)
    created_at = models.DateTimeField(_("created at"), default=timezone.now)
    sent_at = models.DateTimeField(_("mailed at"), null=True, blank=True)

    class Meta:
        verbose_name = _("mail")
        verbose_name_plural = _("mails")
        indexes = [models.Index(name="mails_due", fields=["next_try_at"], condition=Q(status="queued"))]

    def __str__(self) -> str:
        return self.subject
