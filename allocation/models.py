from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from allocation import audit
from allocation.packing import unpack_shares
from core.appendonly import AppendOnly
from core.spans import Span
from members.models import Community, Member
from meteringpoints.models import MeteringPoint
from meteringpoints.readings import Energies


class PointDay(models.Model):
    community = models.ForeignKey(
        Community, models.PROTECT, related_name="+", db_index=False, verbose_name=_("community")
    )
    day = models.DateField(_("day"))
    point = models.ForeignKey(
        MeteringPoint, models.PROTECT, related_name="+", db_index=False, verbose_name=_("metering point")
    )

    class Meta:
        abstract = True


class DayShare(PointDay):
    """What a point measured and bought or sold on a day. Each allocation of the day replaces its rows."""

    Status = audit.Status

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    status = models.CharField(max_length=8)
    quarter_hours = models.PositiveSmallIntegerField()  # with a measured value
    measured_ukwh = models.BigIntegerField()  # before the factor
    shared_ukwh = models.BigIntegerField()  # billed or previewed, gifts included
    gifted_ukwh = models.BigIntegerField(default=0)
    # Only where we allocate ourselves; the operator's quarter hours are stored with the delivered series.
    packed_shares = models.BinaryField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_day_share", fields=["community", "day", "point"])]
        indexes = [models.Index(name="day_shares_of_point", fields=["point", "day"])]

    def own_shares_ukwh(self) -> Energies | None:
        """Our figure for each quarter hour, if the day was allocated by us."""
        return unpack_shares(bytes(self.packed_shares), self.day) if self.packed_shares else None


class DayProfile(models.Model):
    """When a community fed in more than it used on a day. See `sparehours`."""

    community = models.ForeignKey(Community, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField()
    spare_hours = models.PositiveIntegerField()  # a bit for each hour of the clock
    members = models.PositiveIntegerField()  # whose values it is made of

    class Meta:
        constraints = [models.UniqueConstraint(name="one_day_profile", fields=["community", "day"])]


class Finding(PointDay):
    """An open finding of the audit. Missing data is never stored; see `findings.open_findings`."""

    Kind = audit.Kind

    member = models.ForeignKey(Member, models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(max_length=11)
    cause = models.CharField(max_length=14)
    fingerprint = models.CharField(max_length=16)
    quarter_hours = models.PositiveSmallIntegerField()
    operator_ukwh = models.BigIntegerField(null=True)
    own_ukwh = models.BigIntegerField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_finding", fields=["community", "day", "point", "kind"])
        ]


class Decision(PointDay, AppendOnly):
    """Staff's way out of a finding, with the figures that they saw."""

    Action = audit.Action

    kind = models.CharField(max_length=11)
    action = models.CharField(max_length=6)
    fingerprint = models.CharField(max_length=16, blank=True)
    operator_ukwh = models.BigIntegerField(null=True)
    own_ukwh = models.BigIntegerField(null=True)
    reason = models.TextField(_("reason"))
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("decided by")
    )
    decided_at = models.DateTimeField(_("decided at"), default=timezone.now)

    class Meta:
        verbose_name = _("decision on a finding")
        verbose_name_plural = _("decisions")
        constraints = [models.CheckConstraint(name="decision_has_a_reason", condition=~Q(reason=""))]
        indexes = [models.Index(name="decisions_of_day", fields=["community", "day"])]


class Gift(Span):
    """A plant's power goes to the recipients for nothing, while `member` holds it. See `billing.gifts`."""

    community = models.ForeignKey(
        Community, models.PROTECT, related_name="gifts", verbose_name=_("community"), db_index=False
    )
    producer = models.ForeignKey(
        MeteringPoint, models.PROTECT, related_name="gifts", verbose_name=_("metering point")
    )
    member = models.ForeignKey(Member, models.PROTECT, related_name="gifts", verbose_name=_("member"))

    class Meta(Span.Meta):
        verbose_name = _("gift")
        verbose_name_plural = _("gifts")
        constraints = [
            *Span.Meta.constraints,
            models.UniqueConstraint(name="one_gift_start", fields=["community", "producer", "first_day"]),
        ]

    def __str__(self) -> str:
        return f"{self.producer}, {self.community.code}, {self.period}"


class Recipient(models.Model):
    """A consumer point that receives a gift while `member` holds it."""

    gift = models.ForeignKey(Gift, models.CASCADE, related_name="recipients", db_index=False)
    point = models.ForeignKey(MeteringPoint, models.PROTECT, related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(name="one_recipient", fields=["gift", "point"])]
