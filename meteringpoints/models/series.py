from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from members.models import Community
from meteringpoints.models.points import MeteringPoint

# Plain tables belong to no community, and a unique index would not compare nulls.
_COMMUNITY_OR_ZERO = Coalesce("community", 0, output_field=models.BigIntegerField())


class Delivery(models.Model):
    """An imported file of energy data. The file store keeps its content under `sha256`."""

    community = models.ForeignKey(
        Community, models.PROTECT, null=True, related_name="deliveries", verbose_name=_("community")
    )
    name = models.TextField(_("name"))
    sha256 = models.CharField(max_length=64)
    source = models.CharField(max_length=6)
    imported_at = models.DateTimeField(_("imported at"), db_index=True)
    counts_from = models.DateTimeField()
    sender = models.TextField(blank=True)
    message_id = models.TextField(blank=True)

    class Meta:
        verbose_name = _("delivered file")
        verbose_name_plural = _("delivered files")
        constraints = [
            models.UniqueConstraint(F("sha256"), _COMMUNITY_OR_ZERO, name="one_delivery_of_a_file"),
            models.UniqueConstraint(
                name="one_delivery_of_a_message", fields=["sender", "message_id"], condition=~Q(message_id="")
            ),
        ]

    def __str__(self) -> str:
        return self.name


class PackedDay(models.Model):
    """All series of one point on one day. Without a community, they came from plain tables."""

    point = models.ForeignKey(MeteringPoint, models.PROTECT, related_name="+", db_index=False)
    community = models.ForeignKey(Community, models.PROTECT, null=True, related_name="+", db_index=False)
    day = models.DateField()
    packed = models.BinaryField()

    class Meta:
        abstract = True


class DaySeries(PackedDay):
    """The values in force. The totals include provisional values."""

    quarter_hours = models.PositiveSmallIntegerField()  # those with a measured value
    measured_ukwh = models.BigIntegerField()
    shared_ukwh = models.BigIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(F("point"), F("day"), _COMMUNITY_OR_ZERO, name="one_series_a_day")
        ]
        indexes = [models.Index(name="series_of_a_community", fields=["community", "day"])]


class ReplacedDay(PackedDay):
    """A day as it stood before a delivery replaced some of its values."""

    replaced_by = models.ForeignKey(Delivery, models.PROTECT, related_name="replaced_days")

    class Meta:
        indexes = [models.Index(name="replaced_days_of_a_point", fields=["point", "day"])]
