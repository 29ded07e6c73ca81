from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.yearclose import close_year
from core import commands
from core.days import vienna_today
from core.errors import Refused, refuse_all
from members.models import Community


class Command(commands.Command):
    help = "Unblock a year's tax reserve, once all its months are closed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("year", type=commands.year_argument, metavar="YYYY")
        parser.add_argument("--community", metavar="CODE", help="only this one")

    def run(self, **options: Any) -> None:
        code, year = options["community"], options["year"]
        refusals = []
        for community in [Community.objects.by_code(code)] if code else Community.objects.all():
            try:
                close_year(community, year, today=vienna_today())
                self.say(
                    _("%(community)s: %(year)d is closed.") % {"community": community.code, "year": year}
                )
            except Refused as refusal:
                refusals.append(str(refusal))
        refuse_all(list(dict.fromkeys(refusals)))
