from typing import Any

from django.core.management.base import CommandParser

from backoffice import server
from core import commands
from staff import logins


class Command(commands.Command):
    help = "Serve the site on this computer (127.0.0.1)."

    def add_arguments(self, parser: CommandParser) -> None:
        server.add_port_argument(parser)

    def run(self, **options: Any) -> None:
        with server.listen(options["port"]) as listening:
            if logins.needs_first_user():
                self.say(logins.first_user_hint(f"http://{server.HOST}:{listening.server_port}"))
            server.serve(listening, self.say)
