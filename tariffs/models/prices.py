from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.days import Period
from tariffs.models.fields import decimal_field


class MarketPrice(models.Model):
    """E-Control's market price for a quarter."""

    first_day = models.DateField(_("first day of the quarter"), unique=True)
    price_ct = decimal_field(_("ct/kWh"))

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
    price_ct = decimal_field(_("ct/kWh"))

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
        REMINDER_DAYS = "reminder_days", _("reminder when credit lasts fewer days than")
        SUSPENSION_DAYS = "suspension_days", _("suspension when credit lasts fewer days than")
        READMISSION_DAYS = "readmission_days", _("readmission when credit lasts more days than")
        LARGE_CONSUMER_KWH = "large_consumer_kwh", _("factors: a consumer is large above so many kWh a day")
        LARGE_PV_KW = "large_pv_kw", _("factors: a PV plant is large above so many kW")
        LARGE_WIND_KW = "large_wind_kw", _("factors: a wind plant is large above so many kW")
        SHARED_KWH_CT = "shared_kwh_ct", _("factors: worth of any shared kWh in ct")
        DEFAULT_SAVING_CT = "default_saving_ct", _("factors: assumed saving in an EEG in ct per kWh")
        LEAST_GAIN_PERCENT = "least_gain_percent", _("factors: least gain worth a change in %")

    OF_THE_GUARD = (Kind.REMINDER_DAYS, Kind.SUSPENSION_DAYS, Kind.READMISSION_DAYS)  # they price no day
    # Nor do these.
    OF_FACTORS = (
        Kind.LARGE_CONSUMER_KWH, Kind.LARGE_PV_KW, Kind.LARGE_WIND_KW,
        Kind.SHARED_KWH_CT, Kind.DEFAULT_SAVING_CT, Kind.LEAST_GAIN_PERCENT,
    )  # fmt: skip

    kind = models.CharField(_("kind"), max_length=30, choices=Kind.choices)
    first_day = models.DateField(_("first day"))
    value = decimal_field(_("value"))

    class Meta:
        ordering = ["kind", "first_day"]
        verbose_name = _("rate")
        verbose_name_plural = _("rates")
        constraints = [models.UniqueConstraint(name="one_rate_a_day", fields=["kind", "first_day"])]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.first_day}"
