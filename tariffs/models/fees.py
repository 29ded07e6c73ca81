from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.spans import Span
from tariffs.models.fields import decimal_field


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
    quota_share = decimal_field(_("free quota: share"), default="0.15")
    quota_growth = decimal_field(_("free quota: growth"), default="1.25")
    quota_pivot = models.PositiveSmallIntegerField(
        _("free quota: pivot in points"), default=25, validators=[MinValueValidator(1)]
    )
    credit_under_kwh = decimal_field(_("BEG only: credit for a month under kWh"), optional=True)
    surcharge_above_kwh = decimal_field(_("BEG only: surcharge for a month above kWh"), optional=True)
    volume_eur = decimal_field(_("BEG only: EUR per such month"), default="1")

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
