from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from core import commands
from core.errors import refuse_all
from eda import exchange


class Command(commands.Command):
    help = "Fetch or send EDA messages. In the demo, `simulate` lets an invented grid operator answer them."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=["fetch", "send", "simulate"])

    def run(self, **options: Any) -> None:
        now = timezone.now()
        if options["action"] == "simulate":
            from eda.simulator import Simulator

            self.say(_("Messages written to the inbox: %(count)d") % {"count": Simulator().run(now)})
            return
        result = exchange.fetch(now) if options["action"] == "fetch" else exchange.send_due(now)
        self.say(str(result))
        refuse_all(result.problems)
