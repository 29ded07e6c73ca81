from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate


class CoreConfig(AppConfig):
    name = "core"

    def ready(self) -> None:
        from core import appendonly

        # Django sends the signal once per app with models, each time after all migrations have run.
        post_migrate.connect(appendonly.install, sender=apps.get_app_config("contenttypes"))
