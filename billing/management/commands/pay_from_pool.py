from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from billing.pool import pay_back, pay_from_pool
from core import commands
from core.days import vienna_today
from core.errors import Refused
from members.models import Community, Member


class Command(commands.Command):
    help = "Pay a surplus of the members' pool back, or pay a bonus or a tax cost from it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("amount", type=commands.euro_argument, metavar="EUR")
        parser.add_argument("--community", metavar="CODE", required=True)
        parser.add_argument("--reason", required=True, help="shown on the members' accounts")
        parser.add_argument("--on", type=commands.day_argument, metavar="DATE", help="default: today")
        payee = parser.add_mutually_exclusive_group(required=True)
        payee.add_argument("--pay-back", action="store_true", help="to active members, by what they paid in")
        payee.add_argument("--member", metavar="NUMBER", help="a bonus for this member")
        payee.add_argument("--tax-cost", action="store_true", help="to the community's own funds")

    def run(self, **options: Any) -> None:
        community = Community.objects.by_code(options["community"])
        details = {"reason": options["reason"], "on": options["on"] or vienna_today()}
        if options["pay_back"]:
            paid = pay_back(community, options["amount"], **details)
        else:
            member = Member.objects.filter(number=options["member"]).first()
            if member is None and not options["tax_cost"]:
                raise Refused(_("There is no member %(number)s.") % {"number": options["member"]})
            paid = pay_from_pool(community, options["amount"], member=member, **details)
        self.say(_("Paid.") if paid else _("This payment has been made already."))
