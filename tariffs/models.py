from decimal import Decimal

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrPromise

from core.appendonly import AppendOnly
from core.days import Period
from core.spans import Span


def _decimal(
    label: StrPromise, *, optional: bool = False, most: int | None = None, default: str | None = None
) -> models.DecimalField:
    return models.DecimalField(
        label,
        max_digits=10,
        decimal_places=4,
        null=optional,
        blank=optional,
        default=models.NOT_PROVIDED if default is None else Decimal(default),
        validators=[MinValueValidator(0), *([MaxValueValidator(most)] if most else [])],
    )


class Tariff(models.Model):
    """A series of dated sheets."""

    class Side(models.TextChoices):
        CONSUMER = "consumer", _("consumers")
        PRODUCER = "producer", _("producers")

    code = models.SlugField(_("code"), max_length=50, unique=True)
    name = models.CharField(_("name"), max_length=100)
    side = models.CharField(_("for"), max_length=8, choices=Side.choices)

    class Meta:
        ordering = ["code"]
        verbose_name = _("tariff")
        verbose_name_plural = _("tariffs")

    def __str__(self) -> str:
        return self.name


class Sheet(Span):
    """A tariff's terms for a span of days. Prices are net."""

    class Reserve(models.TextChoices):
        BLOCKED = "blocked", _("tax reserve, blocked on the account")
        POOL = "pool", _("members' pool")

    class Payment(models.TextChoices):
        DAILY = "daily", _("daily")
        MONTHLY = "monthly", _("monthly")

    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="sheets", verbose_name=_("tariff"))
    price_ct = _decimal(_("fixed price in ct/kWh"), optional=True)
    markup_ct = models.DecimalField(
        _("markup on the market price in ct/kWh"), max_digits=10, decimal_places=4, null=True, blank=True
    )
    floor_ct = _decimal(_("lowest price in ct/kWh"), optional=True)
    service_fee_ct = _decimal(_("service fee in ct/kWh"))
    base_fee_eur = _decimal(_("base fee in EUR per point and month"), optional=True)
    oemag_above_kw = _decimal(_("OeMAG deduction for PV above kW"), optional=True)
    oemag_share_percent = _decimal(_("share of the OeMAG deduction in %"), optional=True, most=100)
    oemag_share_without_consumer_percent = _decimal(
        _("share in % for members without a consumer point"), optional=True, most=100
    )
    reserve = models.CharField(_("reserve while exempt"), max_length=7, choices=Reserve.choices, blank=True)
    payment = models.CharField(_("payment"), max_length=7, choices=Payment.choices, default=Payment.DAILY)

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
    price_ct = _decimal(_("ct/kWh"))

    class Meta:
        ordering = ["name"]
        verbose_name = _("extra")
        verbose_name_plural = _("extras")
        constraints = [models.UniqueConstraint(name="one_extra_per_name", fields=["sheet", "name"])]

    def __str__(self) -> str:
        return self.name


class MarketPrice(models.Model):
    """E-Control's market price for a quarter."""

    first_day = models.DateField(_("first day of the quarter"), unique=True)
    price_ct = _decimal(_("ct/kWh"))

    class Meta:
        ordering = ["first_day"]
        verbose_name = _("market price")
        verbose_name_plural = _("market prices")

    def __str__(self) -> str:
        return f"{self.first_day.year}-Q{(self.first_day.month + 2) // 3}"

    @property
    def period(self) -> Period:
        return Period.quarter_of(self.first_day)

    def clean(self) -> None:
        if self.first_day and self.first_day != self.period.start:
            raise ValidationError({"first_day": _("This is not the first day of a quarter.")})


class OemagPrice(models.Model):
    """OeMAG's price for a month, as published after it."""

    first_day = models.DateField(_("first day of the month"), unique=True)
    price_ct = _decimal(_("ct/kWh"))

    class Meta:
        ordering = ["first_day"]
        verbose_name = _("OeMAG price")
        verbose_name_plural = _("OeMAG prices")

    def __str__(self) -> str:
        return f"{self.first_day:%Y-%m}"

    @property
    def period(self) -> Period:
        return Period.month_of(self.first_day)

    def clean(self) -> None:
        if self.first_day and self.first_day.day != 1:
            raise ValidationError({"first_day": _("This is not the first day of a month.")})


class ZeroSheet(Span):
    """The terms on which producers give power away."""

    class Window(models.TextChoices):
        QUARTER_HOUR = "quarter-hour", _("quarter hour")
        DAY = "day", _("day")

    window = models.CharField(_("netted per"), max_length=12, choices=Window.choices)
    service_fee_ct = _decimal(_("service fee in ct/kWh"))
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


class FeeRule(Span):
    """The membership fee. Where two rules overlap, the one that starts later holds."""

    yearly_eur = models.DecimalField(
        _("EUR per point and year"), max_digits=7, decimal_places=2, validators=[MinValueValidator(0)]
    )
    taxable = models.BooleanField(_("subject to VAT"), default=False)
    first_year_credit = models.BooleanField(_("credit the months before the first full one"), default=False)
    free_quota = models.BooleanField(_("free points for members in an EEG and the BEG"), default=False)
    # Of x points, share·x + growth·log2(x/pivot)·x/pivot are free.
    quota_from_points = models.PositiveSmallIntegerField(_("free quota: from this many points"), default=10)
    quota_share = _decimal(_("free quota: share"), default="0.15")
    quota_growth = _decimal(_("free quota: growth"), default="1.25")
    quota_pivot = models.PositiveSmallIntegerField(
        _("free quota: pivot in points"), default=25, validators=[MinValueValidator(1)]
    )
    credit_under_kwh = _decimal(_("BEG only: credit for a month under kWh"), optional=True)
    surcharge_above_kwh = _decimal(_("BEG only: surcharge for a month above kWh"), optional=True)
    volume_eur = _decimal(_("BEG only: EUR per such month"), default="1")

    class Meta(Span.Meta):
        ordering = ["first_day"]
        verbose_name = _("fee rule")
        verbose_name_plural = _("fee rules")
        constraints = [
            *Span.Meta.constraints,
            models.UniqueConstraint(name="one_fee_rule_start", fields=["first_day"]),
        ]

    def __str__(self) -> str:
        return f"{self.yearly_eur} EUR, {self.period}"


class Rate(models.Model):
    """A figure set by law or by the board. It holds from its first day until the next of its kind."""

    class Kind(models.TextChoices):
        VAT_PERCENT = "vat_percent", _("VAT in %")
        FARMER_PERCENT = "farmer_percent", _("flat rate of farmers in %")
        RESERVE_PERCENT = "reserve_percent", _("reserve or pool in % of the price")
        MISMATCH_KWH = (
            "mismatch_kwh",
            _("difference to the grid operator tolerated per point and day, in kWh"),
        )
        PROVISIONAL_DAYS = "provisional_days", _("days after which a BEG's provisional values count as zero")
        TURNOVER_LIMIT_EUR = "turnover_limit_eur", _("small-business limit in EUR a year")
        TURNOVER_TOLERANCE_PERCENT = "turnover_tolerance_percent", _("tolerance above that limit in %")
        TURNOVER_WARNING_PERCENT = "turnover_warning_percent", _("warning from this % of that limit")

    kind = models.CharField(_("kind"), max_length=30, choices=Kind.choices)
    first_day = models.DateField(_("first day"))
    value = _decimal(_("value"))

    class Meta:
        ordering = ["kind", "first_day"]
        verbose_name = _("rate")
        verbose_name_plural = _("rates")
        constraints = [models.UniqueConstraint(name="one_rate_a_day", fields=["kind", "first_day"])]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.first_day}"
