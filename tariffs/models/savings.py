from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from core.spans import Span
from meteringpoints.models import GridArea, grid_level_validators
from tariffs.models.fields import decimal_field


class GridSaving(Span):
    """What a kWh from an EEG saves on the grid fee in one grid area, with VAT. Blank is not known."""

    area = models.CharField(_("grid area"), max_length=20, choices=GridArea.choices)
    level_4_ct = decimal_field(_("grid level 4, gross ct/kWh"), optional=True)
    level_5_ct = decimal_field(_("grid level 5, gross ct/kWh"), optional=True)
    level_6_ct = decimal_field(_("grid level 6, gross ct/kWh"), optional=True)
    level_7_ct = decimal_field(_("grid level 7, gross ct/kWh"), optional=True)

    class Meta(Span.Meta):
        ordering = ["area", "first_day"]
        verbose_name = _("saving on the grid fee")
        verbose_name_plural = _("savings on the grid fee")
        constraints = [
            *Span.Meta.constraints,
            models.UniqueConstraint(name="one_grid_saving_start", fields=["area", "first_day"]),
        ]

    def __str__(self) -> str:
        return f"{self.get_area_display()}, {self.period}"

    def clean(self) -> None:
        self.refuse_overlap(GridSaving.objects.filter(area=self.area))

    def gross_ct(self, grid_level: int) -> Decimal | None:
        return {4: self.level_4_ct, 5: self.level_5_ct, 6: self.level_6_ct, 7: self.level_7_ct}.get(
            grid_level
        )


class Levy(Span):
    """A levy per kWh that is waived in an EEG, net. A row for one grid level goes before one for all."""

    class Kind(models.TextChoices):
        ELECTRICITY = "electricity", _("electricity levy")
        RENEWABLES = "renewables", _("renewables levy")

    kind = models.CharField(_("kind"), max_length=11, choices=Kind.choices)
    grid_level = models.PositiveSmallIntegerField(
        _("only on this grid level"), null=True, blank=True, validators=grid_level_validators
    )
    net_ct = decimal_field(_("ct/kWh"))
    household_net_ct = decimal_field(_("ct/kWh for households, if different"), optional=True)

    class Meta(Span.Meta):
        ordering = ["kind", "first_day"]
        verbose_name = _("levy")
        verbose_name_plural = _("levies")

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.period}"

    def clean(self) -> None:
        self.refuse_overlap(Levy.objects.filter(kind=self.kind, grid_level=self.grid_level))
