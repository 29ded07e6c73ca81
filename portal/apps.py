from typing import Any

from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in


class PortalConfig(AppConfig):
    name = "portal"

    def ready(self) -> None:
        user_logged_in.connect(_record_address)


def _record_address(user: Any, **_details: Any) -> None:
    """Allauth knows nothing yet of a log-in made by `createsuperuser`, and would send it no warnings."""
    from members.logins import record_address

    record_address(user)
