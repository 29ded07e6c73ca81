from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from backoffice import server
from core import commands
from members.models import User


class Command(commands.Command):
    help = "Serve the site on this computer (127.0.0.1)."

    def add_arguments(self, parser: CommandParser) -> None:
        server.add_port_argument(parser)

    def run(self, **options: Any) -> None:
        with server.listen(options["port"]) as listening:
            if not User.objects.filter(is_staff=True).exists():
                self.say(_("Nobody can log in yet. Create a log-in with `teilstrom createsuperuser`."))
            server.serve(listening, self.say)
