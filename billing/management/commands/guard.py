from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.guard import decisions
from billing.guard.standing import standings
from billing.guard.watching import guard
from billing.models import CreditEpisode
from core import commands
from core.days import vienna_today
from core.errors import Refused
from core.units import rounded_eur

_COLUMNS = ["member", "name", "state", "reminded_on", "left_eur", "days"]


class Command(commands.Command):
    help = "Remind members whose credit runs low, suspend and readmit them, and list the open cases."
    prints_rows = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--today", type=commands.day_argument, metavar="DATE")
        decision = parser.add_mutually_exclusive_group()
        decision.add_argument("--suspend", metavar="NUMBER", help="suspend this member's consumer points")
        decision.add_argument("--spare", metavar="NUMBER", help="do not suspend this member this time")
        decision.add_argument("--readmit", metavar="NUMBER", help="register this member's points again")

    def run(self, **options: Any) -> None:
        today = options["today"] or vienna_today()
        if options["suspend"]:
            decisions.suspend(_latest_case(options["suspend"]), today=today)
        elif options["spare"]:
            decisions.spare(_latest_case(options["spare"]))
        elif options["readmit"]:
            decisions.readmit(_latest_case(options["readmit"]), today=today)
        else:
            self.say(_("Cases that are new or have moved on: %(count)d.") % {"count": len(guard(today))})
        self._list(today)

    def _list(self, today: date) -> None:
        cases = CreditEpisode.objects.exclude(state=CreditEpisode.State.OVER)
        found = standings(cases.values("member"), today)
        rows = []
        for case in cases.select_related("member").order_by("state", "pk"):
            member, reach = case.member, found[case.member_id].reach
            row = (
                member.number,
                member.name,
                case.state,
                case.reminded_on,
                rounded_eur(reach.left_ueur),
                reach.days,
            )
            rows.append(dict(zip(_COLUMNS, row, strict=True)))
        self.print_rows(_COLUMNS, rows)


def _latest_case(number: str) -> CreditEpisode:
    if case := CreditEpisode.objects.filter(member__number=number).last():
        return case
    raise Refused(_("The guard has no case for member %(number)s.") % {"number": number})
