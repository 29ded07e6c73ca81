from typing import Any

from django.conf import settings
from django.core.management.commands import migrate
from django.utils import translation
from django.utils.translation import gettext as _

from core.commands import terminal_language
from staff import logins

EXCHANGE_FOLDERS = ("eda/inbox", "eda/outbox", "bank/inbox")


class Command(migrate.Command):
    help = "Create or upgrade the database and the data folder."

    def handle(self, *args: Any, **options: Any) -> None:
        verbosity = options["verbosity"]
        super().handle(*args, **options | {"verbosity": max(verbosity - 1, 0), "skip_checks": True})
        if any(options[name] for name in ("plan", "check_unapplied", "prune", "app_label")):
            return
        for folder in EXCHANGE_FOLDERS:
            (settings.TEILSTROM_HOME / folder).mkdir(parents=True, exist_ok=True)
        if verbosity:
            with translation.override(terminal_language()):
                message = _("The database is up to date. Data folder: %(folder)s")
                lines = [message % {"folder": settings.TEILSTROM_HOME}]
                if logins.needs_first_user():
                    lines.append(logins.first_user_hint(settings.SITE_URL))
            self.stderr.write("\n".join(lines), style_func=str)
