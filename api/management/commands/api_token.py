from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from api import tokens
from api.models import Token
from core import commands
from core.days import vienna_today
from core.errors import Refused
from members.models import Community, Member

COLUMNS = ("prefix", "name", "access", "reach", "last_day", "last_used_on", "revoked_on")


class Command(commands.Command):
    help = "Create, list or revoke tokens for the REST API."
    prints_rows = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=["create", "list", "revoke"])
        parser.add_argument("name", nargs="?", default="", help="a new token's name, or the prefix to revoke")
        parser.add_argument("--write", action="store_true", help="the token may make changes")
        parser.add_argument("--all", action="store_true", help="it reaches all communities")
        parser.add_argument("--community", action="append", default=[], metavar="CODE", help="or these")
        parser.add_argument("--member", metavar="NUMBER", help="or this member's own data")
        parser.add_argument("--to", type=commands.day_argument, metavar="DAY", help="its last day")

    def run(self, **options: Any) -> None:
        name = options["name"].strip()
        if options["action"] == "list":
            listed = Token.objects.select_related("member").prefetch_related("communities").order_by("pk")
            self.print_rows(COLUMNS, [_row(token) for token in listed])
        elif not name:
            raise Refused(_("Name the token."))
        elif options["action"] == "create":
            self._create(name, options)
        elif found := Token.objects.filter(prefix="_".join(name.split("_")[:2])).first():
            tokens.revoke(found, now=timezone.now())
            self.say(_("The token is revoked."))
        else:
            raise Refused(_("No token begins like that. `teilstrom api_token list` shows the prefixes."))

    def _create(self, name: str, options: dict[str, Any]) -> None:
        member = Member.objects.filter(number=options["member"]).first()
        if options["member"] is not None and not member:
            raise Refused(_("No member has the number “%(number)s”.") % {"number": options["member"]})
        token, secret = tokens.issue(
            name,
            today=vienna_today(),
            can_write=options["write"],
            reaches_all=options["all"],
            communities=[Community.objects.by_code(code) for code in options["community"]],
            member=member,
            last_day=options["to"],
        )
        self.say(_("Copy the token now. It will not be shown again."))
        if options["format"] == "table" and not options["output"]:
            self.stdout.write(secret)
        else:
            self.print_rows(("token", *COLUMNS), [{"token": secret, **_row(token)}])


def _row(token: Token) -> dict[str, Any]:
    return {
        "prefix": token.prefix,
        "name": token.name,
        "access": "write" if token.can_write else "read",
        "reach": token.reach,
        "last_day": token.last_day,
        "last_used_on": token.last_used_at and timezone.localdate(token.last_used_at),
        "revoked_on": token.revoked_at and timezone.localdate(token.revoked_at),
    }
