from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext_lazy as _


class StaffConfig(AppConfig):
    name = "staff"
    verbose_name = _("Administration")

    def ready(self) -> None:
        from staff import changes

        changes.connect()
        autodiscover_modules("jobkinds")
