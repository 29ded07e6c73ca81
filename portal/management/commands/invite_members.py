from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from core import commands
from core.days import vienna_today
from core.errors import Refused
from members import invitations
from members.mail import Mail, send_due
from members.models import Community, Member
from meteringpoints.models import Participation


class Command(commands.Command):
    help = "Mail a link for choosing a password to each member who has no log-in yet."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--community", metavar="CODE", help="only this community's members")
        parser.add_argument("--member", metavar="NUMBER", help="only this member, even one who has left")

    def run(self, **options: Any) -> None:
        today, members = vienna_today(), Member.objects.all()
        if number := options["member"]:
            members = members.filter(number=number.strip())
            if not members:
                raise Refused(_("No member has the number “%(number)s”.") % {"number": number})
        else:
            members = members.exclude(left_on__lt=today)
        if code := options["community"]:
            taking_part = Participation.objects.filter(community=Community.objects.by_code(code))
            members = members.filter(pk__in=taking_part.values("member"))

        occasion = str(today)
        self.say(_("New invitations: %(count)d") % {"count": len(invitations.invite(members, occasion))})
        for member in invitations.without_login(members).filter(email=""):
            self.say(_("Not invited, for lack of an e-mail address: %(member)s") % {"member": member})
        send_due(timezone.now())
        if unsent := invitations.mails_of(occasion).filter(status=Mail.Status.QUEUED).count():
            raise Refused(_("Invitations still waiting in the outbox: %(count)d") % {"count": unsent})
