from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class MeteringPointsConfig(AppConfig):
    name = "meteringpoints"
    verbose_name = _("Metering points")
