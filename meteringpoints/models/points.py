from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models, transaction
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.errors import Refused, refuse_all
from core.identifiers import validate_metering_point
from core.spans import Span
from members.models import Community, Member

MOST_NOTICE_MONTHS = 60
NO_FLAT_RATE = _("The farmers' flat rate does not apply to a full feed-in plant.")
grid_level_validators = [MinValueValidator(1), MaxValueValidator(7)]


class GridArea(models.TextChoices):
    """The Netzbereiche for which grid fees are set."""

    BURGENLAND = "burgenland", "Burgenland"
    KAERNTEN = "kaernten", "Kärnten"
    KLAGENFURT = "klagenfurt", "Klagenfurt"
    NIEDEROESTERREICH = "niederoesterreich", "Niederösterreich"
    OBEROESTERREICH = "oberoesterreich", "Oberösterreich"
    LINZ = "linz", "Linz"
    SALZBURG = "salzburg", "Salzburg"
    STEIERMARK = "steiermark", "Steiermark"
    GRAZ = "graz", "Graz"
    TIROL = "tirol", "Tirol"
    INNSBRUCK = "innsbruck", "Innsbruck"
    VORARLBERG = "vorarlberg", "Vorarlberg"
    WIEN = "wien", "Wien"


class GridOperator(models.Model):
    """Staff's name for a grid operator. The large ones are known without a row; see `gridoperators`."""

    code = models.CharField(
        _("market partner ID"), max_length=8, unique=True, validators=[RegexValidator(r"^AT\d{6}\Z")]
    )
    name = models.CharField(_("name"), max_length=100)
    area = models.CharField(_("grid area"), max_length=20, choices=GridArea.choices, blank=True)

    class Meta:
        ordering = ["code"]
        verbose_name = _("grid operator")
        verbose_name_plural = _("grid operators")

    def __str__(self) -> str:
        return self.name


class MeteringPoint(models.Model):
    """A Zählpunkt. One that only a delivery has named has no participation, and perhaps no direction."""

    class Direction(models.TextChoices):
        CONSUMPTION = "consumption", _("consumption")
        GENERATION = "generation", _("feed-in")

    class Plant(models.TextChoices):
        PV = "pv", _("photovoltaics")
        WIND = "wind", _("wind")
        HYDRO = "hydro", _("hydro")
        OTHER = "other", _("other")

    number = models.CharField(
        _("metering point"), max_length=33, unique=True, validators=[validate_metering_point]
    )
    direction = models.CharField(_("direction"), max_length=11, choices=Direction.choices)
    site = models.CharField(_("site address"), max_length=300, blank=True)
    rid = models.PositiveSmallIntegerField(_("RID"), null=True, blank=True)
    plant = models.CharField(_("type of plant"), max_length=5, choices=Plant.choices, blank=True)
    capacity_kw = models.DecimalField(
        _("capacity in kW"),
        max_digits=9,
        decimal_places=3,
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal("0.001"))],
    )
    full_feed_in = models.BooleanField(_("full feed-in"), default=False)
    grid_level = models.PositiveSmallIntegerField(
        _("grid level"), default=7, db_default=7, validators=grid_level_validators
    )

    class Meta:
        verbose_name = _("metering point")
        verbose_name_plural = _("metering points")

    def __str__(self) -> str:
        return self.number

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self._keeps_flat_rate():
            raise Refused(str(NO_FLAT_RATE))
        super().save(*args, **kwargs)

    def clean(self) -> None:
        if self._keeps_flat_rate():
            raise ValidationError(NO_FLAT_RATE)
        if self.pk and self.participations.exclude(point__direction=self.direction).exists():
            raise ValidationError(_("The direction cannot change once the point takes part in a community."))

    def _keeps_flat_rate(self) -> bool:
        """A farmer's plant can go over to full feed-in once another status has followed."""
        latest = self.tax_statuses.last() if self.pk and self.full_feed_in else None
        return latest is not None and latest.status == TaxStatus.Status.FARMER

    @property
    def feeds_in(self) -> bool:
        return self.direction == self.Direction.GENERATION

    @property
    def grid_operator(self) -> str:
        return self.number[:8]


class TaxStatus(models.Model):
    """How a plant's credit is taxed, from its first day until the point's next one. Without one: private."""

    class Status(models.TextChoices):
        PRIVATE = "private", _("private or small business")
        BUSINESS = "business", _("business liable to VAT")
        FARMER = "farmer", _("flat-rate farmer")

    point = models.ForeignKey(
        MeteringPoint, models.CASCADE, related_name="tax_statuses", verbose_name=_("metering point")
    )
    first_day = models.DateField(_("first day"))
    status = models.CharField(_("tax status"), max_length=8, choices=Status.choices)

    class Meta:
        ordering = ["first_day"]
        verbose_name = _("tax status")
        verbose_name_plural = _("tax statuses")
        constraints = [models.UniqueConstraint(name="one_tax_status_a_day", fields=["point", "first_day"])]

    def __str__(self) -> str:
        return f"{self.first_day}: {self.get_status_display()}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self._is_barred():
            raise Refused(str(NO_FLAT_RATE))
        super().save(*args, **kwargs)

    def clean(self) -> None:
        if self._is_barred():
            raise ValidationError(NO_FLAT_RATE)

    def _is_barred(self) -> bool:
        full_feed_in = MeteringPoint.objects.filter(pk=self.point_id, full_feed_in=True)
        return self.status == self.Status.FARMER and full_feed_in.exists()


class Participation(Span):
    """Ties a point, its holder, a community and a tariff together for a span of days."""

    point = models.ForeignKey(
        MeteringPoint, models.PROTECT, related_name="participations", verbose_name=_("metering point")
    )
    member = models.ForeignKey(
        Member, models.PROTECT, related_name="participations", verbose_name=_("member")
    )
    community = models.ForeignKey(
        Community, models.PROTECT, related_name="participations", verbose_name=_("community")
    )
    tariff = models.ForeignKey(
        "tariffs.Tariff", models.PROTECT, related_name="participations", verbose_name=_("tariff")
    )
    factor = models.PositiveSmallIntegerField(
        _("participation factor in %"), default=100, validators=[MinValueValidator(1), MaxValueValidator(100)]
    )
    static_share_percent = models.DecimalField(
        _("static share in %"),
        max_digits=7,
        decimal_places=4,
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(100)],
    )
    notice_months = models.PositiveSmallIntegerField(
        _("individually agreed notice in months"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(MOST_NOTICE_MONTHS)],
    )

    class Meta(Span.Meta):
        verbose_name = _("participation")
        verbose_name_plural = _("participations")
        constraints = [
            *Span.Meta.constraints,
            models.CheckConstraint(name="factor_is_a_percentage", condition=Q(factor__range=(1, 100))),
            models.UniqueConstraint(
                name="one_participation_start", fields=["point", "community", "first_day"]
            ),
        ]

    def __str__(self) -> str:
        return f"{self.point}, {self.community.code}, {self.period}"

    @transaction.atomic
    def save(self, *args: Any, **kwargs: Any) -> None:
        """Raises `Refused` if the point's participations would break a rule."""
        from meteringpoints.participations import find_violations

        refuse_all(find_violations([self]))
        super().save(*args, **kwargs)

    def clean(self) -> None:
        from meteringpoints.participations import find_violations

        needed = (
            self.point_id,
            self.member_id,
            self.community_id,
            self.tariff_id,
            self.first_day,
            self.factor,
        )
        # Not tied to fields, since a form may leave any of them out.
        if all(needed) and (violations := find_violations([self])):
            raise ValidationError([violation.cause for violation in violations])
