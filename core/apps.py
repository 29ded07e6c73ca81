from django.apps import AppConfig
from django.db.models.signals import post_migrate


class CoreConfig(AppConfig):
    name = "core"

    def ready(self) -> None:
        from core import appendonly

        # Django sends the signal once per app with models, each time after all migrations have run.
        post_migrate.connect(appendonly.install, sender=self.apps.get_app_config("contenttypes"))
