from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class EdaConfig(AppConfig):
    name = "eda"
    verbose_name = _("EDA messages")

    def ready(self) -> None:
        from eda.versions import add_starting_versions

        post_migrate.connect(add_starting_versions, sender=self)
