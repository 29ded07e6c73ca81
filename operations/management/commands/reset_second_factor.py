from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from core.errors import Refused
from members.models import User
from staff import logins


class Command(commands.Command):
    help = "Remove a staff log-in's lost authenticator app and recovery codes. The password stays."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email", metavar="EMAIL", help="the address of the log-in")

    def run(self, **options: Any) -> None:
        named = {"email": options["email"].strip()}
        if not (user := User.objects.filter(email__iexact=named["email"], is_staff=True).first()):
            raise Refused(_("No staff log-in has the address %(email)s.") % named)
        if logins.reset_second_factor(user):
            self.say(_("%(email)s can log in with the password alone, and set up a new app.") % named)
        else:
            self.say(_("%(email)s has no second factor.") % named)
