from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.forms.models import model_to_dict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.appendonly import AppendOnly
from core.spans import Span
from members.models import Community
from meteringpoints.models import MOST_NOTICE_MONTHS, MeteringPoint
from tariffs.models.fields import decimal_field


class Tariff(models.Model):
    """A series of dated sheets."""

    class Side(models.TextChoices):
        CONSUMER = "consumer", _("consumers")
        PRODUCER = "producer", _("producers")

    class FeedIn(models.TextChoices):
        SURPLUS = "surplus", _("surplus feed-in")
        FULL = "full", _("full feed-in")

    code = models.SlugField(_("code"), max_length=50, unique=True)
    name = models.CharField(_("name"), max_length=100)
    side = models.CharField(_("for"), max_length=8, choices=Side.choices)
    # Who may choose it; blank means any.
    community_kind = models.CharField(
        _("only in this kind of community"), max_length=3, choices=Community.Kind.choices, blank=True
    )
    plant = models.CharField(
        _("only for this type of plant"), max_length=5, choices=MeteringPoint.Plant.choices, blank=True
    )
    feed_in = models.CharField(
        _("only for this kind of feed-in"), max_length=7, choices=FeedIn.choices, blank=True
    )
    is_open = models.BooleanField(_("open to new members"), default=True)

    class Meta:
        ordering = ["code"]
        verbose_name = _("tariff")
        verbose_name_plural = _("tariffs")

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.side == self.Side.CONSUMER and (self.plant or self.feed_in):
            raise ValidationError(_("Only producers' tariffs can be limited to certain plants."))


class Sheet(Span):
    """A tariff's terms for a span of days. Prices are net."""

    class Reserve(models.TextChoices):
        BLOCKED = "blocked", _("tax reserve, blocked on the account")
        POOL = "pool", _("members' pool")

    class Payment(models.TextChoices):
        DAILY = "daily", _("daily")
        MONTHLY = "monthly", _("monthly")

    class Binding(models.TextChoices):
        QUARTER = "quarter", _("until the end of the quarter")
        YEAR = "year", _("until the end of the year")

    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="sheets", verbose_name=_("tariff"))
    price_ct = decimal_field(_("fixed price in ct/kWh"), optional=True)
    markup_ct = models.DecimalField(
        _("markup on the market price in ct/kWh"), max_digits=10, decimal_places=4, null=True, blank=True
    )
    floor_ct = decimal_field(_("lowest price in ct/kWh"), optional=True)
    service_fee_ct = decimal_field(_("service fee in ct/kWh"))
    base_fee_eur = decimal_field(_("base fee in EUR per point and month"), optional=True)
    oemag_above_kw = decimal_field(_("OeMAG deduction for PV above kW"), optional=True)
    oemag_share_percent = decimal_field(_("share of the OeMAG deduction in %"), optional=True, most=100)
    oemag_share_without_consumer_percent = decimal_field(
        _("share in % for members without a consumer point"), optional=True, most=100
    )
    reserve = models.CharField(_("reserve while exempt"), max_length=7, choices=Reserve.choices, blank=True)
    payment = models.CharField(_("payment"), max_length=7, choices=Payment.choices, default=Payment.DAILY)
    binding = models.CharField(_("price binding"), max_length=7, choices=Binding.choices, blank=True)
    notice_months = models.PositiveSmallIntegerField(
        _("notice period in months"), default=1, validators=[MaxValueValidator(MOST_NOTICE_MONTHS)]
    )
    special_notice_days = models.PositiveSmallIntegerField(
        _("days of notice after this sheet is announced"), default=30, validators=[MaxValueValidator(365)]
    )
    announced_on = models.DateField(_("announced on"), null=True, blank=True)
    max_capacity_kw = decimal_field(_("largest plant in kW"), optional=True)

    class Meta(Span.Meta):
        ordering = ["tariff_id", "first_day"]
        verbose_name = _("tariff sheet")
        verbose_name_plural = _("tariff sheets")
        constraints = [
            *Span.Meta.constraints,
            models.UniqueConstraint(name="one_sheet_start", fields=["tariff", "first_day"]),
            models.CheckConstraint(
                name="fixed_or_flex",
                condition=Q(price_ct__isnull=False, markup_ct=None, floor_ct=None)
                | Q(price_ct=None, markup_ct__isnull=False),
                violation_error_message=_("Give either a fixed price, or a markup with its lowest price."),
            ),
            models.CheckConstraint(
                name="whole_oemag_rule",
                condition=Q(oemag_above_kw__isnull=False, oemag_share_percent__isnull=False)
                | Q(oemag_above_kw=None, oemag_share_percent=None, oemag_share_without_consumer_percent=None),
                violation_error_message=_("The OeMAG deduction needs both its threshold and its share."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.tariff}, {self.period}"

    def clean(self) -> None:
        if not self.tariff_id:
            return
        self.refuse_overlap(Sheet.objects.filter(tariff=self.tariff_id))
        if self.reserve and self.tariff.side != Tariff.Side.CONSUMER:
            raise ValidationError({"reserve": _("Only consumers' sheets have a reserve.")})
        if self.oemag_above_kw is not None and self.tariff.side != Tariff.Side.PRODUCER:
            raise ValidationError({"oemag_above_kw": _("Only producers' sheets have an OeMAG deduction.")})
        if self.max_capacity_kw is not None and self.tariff.side != Tariff.Side.PRODUCER:
            raise ValidationError({"max_capacity_kw": _("Only producers' sheets have a largest plant.")})

    def terms(self) -> dict[str, Any]:
        """All that the sheet says, apart from when it holds and when it was announced."""
        tiers = [model_to_dict(tier, exclude=["id", "sheet"]) for tier in self.notice_tiers.all()]
        return model_to_dict(self, exclude=["id", "first_day", "last_day", "announced_on"]) | {
            "extras": dict(self.extras.values_list("name", "price_ct")),
            "notice_tiers": tiers,
        }


class SheetRevision(AppendOnly):
    """Why a sheet was changed after days had been invoiced by it."""

    sheet = models.ForeignKey(Sheet, models.PROTECT, related_name="revisions", verbose_name=_("tariff sheet"))
    reason = models.TextField(_("reason"))
    before = models.JSONField(_("before"), encoder=DjangoJSONEncoder)
    after = models.JSONField(_("after"), encoder=DjangoJSONEncoder)
    revised_at = models.DateTimeField(_("revised at"), default=timezone.now)
    revised_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, verbose_name=_("revised by")
    )

    class Meta:
        verbose_name = _("revision")
        verbose_name_plural = _("revisions")

    def __str__(self) -> str:
        return self.reason


class Extra(models.Model):
    """A charge per kWh outside VAT, such as a community fund."""

    sheet = models.ForeignKey(Sheet, models.CASCADE, related_name="extras", verbose_name=_("tariff sheet"))
    name = models.CharField(_("name"), max_length=100)
    price_ct = decimal_field(_("ct/kWh"))

    class Meta:
        ordering = ["name"]
        verbose_name = _("extra")
        verbose_name_plural = _("extras")
        constraints = [models.UniqueConstraint(name="one_extra_per_name", fields=["sheet", "name"])]

    def __str__(self) -> str:
        return self.name


class NoticeTier(models.Model):
    """Another notice period for large points: one threshold, and either months or an agreement."""

    sheet = models.ForeignKey(
        Sheet, models.CASCADE, related_name="notice_tiers", verbose_name=_("tariff sheet")
    )
    from_kw = decimal_field(_("for plants from kW"), optional=True)
    above_kw = decimal_field(_("for plants above kW"), optional=True)
    from_monthly_kwh = decimal_field(_("from a mean of kWh a month"), optional=True)
    months = models.PositiveSmallIntegerField(
        _("notice period in months"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(MOST_NOTICE_MONTHS)],
    )
    individual = models.BooleanField(_("agreed individually"), default=False)

    class Meta:
        ordering = ["from_kw", "above_kw", "from_monthly_kwh"]
        verbose_name = _("notice period for large points")
        verbose_name_plural = _("notice periods for large points")
        constraints = [
            models.CheckConstraint(
                name="one_notice_threshold",
                condition=Q(from_kw__isnull=False, above_kw=None, from_monthly_kwh=None)
                | Q(from_kw=None, above_kw__isnull=False, from_monthly_kwh=None)
                | Q(from_kw=None, above_kw=None, from_monthly_kwh__isnull=False),
                violation_error_message=_(
                    "Give exactly one threshold: from kW, above kW or from kWh a month."
                ),
            ),
            models.CheckConstraint(
                name="months_or_individual",
                condition=Q(months__isnull=False, individual=False) | Q(months=None, individual=True),
                violation_error_message=_("Give either the months, or that they are agreed individually."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self._meta.verbose_name}, {self.sheet}"

    def clean(self) -> None:
        by_capacity = self.from_kw is not None or self.above_kw is not None
        if by_capacity and self.sheet_id and self.sheet.tariff.side != Tariff.Side.PRODUCER:
            raise ValidationError(_("Only producers' sheets have notice periods by capacity."))


class ZeroSheet(Span):
    """The terms on which producers give power away."""

    class Window(models.TextChoices):
        QUARTER_HOUR = "quarter-hour", _("quarter hour")
        DAY = "day", _("day")

    window = models.CharField(_("netted per"), max_length=12, choices=Window.choices)
    service_fee_ct = decimal_field(_("service fee in ct/kWh"))
    max_recipients = models.PositiveSmallIntegerField(_("most recipients"), validators=[MinValueValidator(1)])

    class Meta(Span.Meta):
        ordering = ["first_day"]
        verbose_name = _("Zero sheet")
        verbose_name_plural = _("Zero sheets")
        constraints = [
            *Span.Meta.constraints,
            models.UniqueConstraint(name="one_zero_sheet_start", fields=["first_day"]),
        ]

    def __str__(self) -> str:
        return f"Zero, {self.period}"

    def clean(self) -> None:
        self.refuse_overlap(ZeroSheet.objects.all())
