from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from allocation.audit import Action, Kind
from allocation.findings import resolve
from core import commands
from core.days import Period, vienna_today
from core.errors import Refused
from core.identifiers import clean_metering_point
from members.models import Community
from meteringpoints.models import MeteringPoint


class Command(commands.Command):
    help = "Accept the values of open findings or declare them zero, with a reason."

    def add_arguments(self, parser: CommandParser) -> None:
        day: dict[str, Any] = {"type": commands.day_argument, "metavar": "DAY"}
        parser.add_argument("--community", required=True, metavar="CODE")
        parser.add_argument("--kind", required=True, choices=[kind.value for kind in Kind])
        parser.add_argument("--point", metavar="NUMBER", help="only this metering point")
        parser.add_argument("--from", dest="first_day", required=True, help="the first day", **day)
        parser.add_argument("--to", dest="last_day", help="the last day; without it, only the first", **day)
        way = parser.add_mutually_exclusive_group(required=True)
        way.add_argument("--accept", action="store_true", help="bill the values as they are")
        way.add_argument("--zero", action="store_true", help="count the quarter hours concerned as zero")
        parser.add_argument("--reason", required=True, metavar="TEXT", help="stored with each decision")

    def run(self, **options: Any) -> None:
        community = Community.objects.by_code(options["community"])
        period = Period.inclusive(options["first_day"], options["last_day"] or options["first_day"])
        if not period:
            raise Refused(_("The last day lies before the first."))
        count = resolve(
            community,
            period,
            kind=Kind(options["kind"]),
            action=Action.ACCEPT if options["accept"] else Action.ZERO,
            reason=options["reason"],
            today=vienna_today(),
            point=None if options["point"] is None else _point_of(community, options["point"]),
        )
        if not count:
            self.say(_("No such finding is open. New data is audited by `teilstrom settle`."))
            return
        message = ngettext(
            "%(count)d finding resolved. Run `teilstrom settle` to carry that out.",
            "%(count)d findings resolved. Run `teilstrom settle` to carry that out.",
            count,
        )
        self.say(message % {"count": count})


def _point_of(community: Community, text: str) -> MeteringPoint:
    try:
        number = clean_metering_point(text)
    except ValidationError as fault:
        raise Refused(fault.messages[0]) from None
    if point := MeteringPoint.objects.filter(number=number, participations__community=community).first():
        return point
    raise Refused(
        _("%(point)s has never taken part in %(community)s.") % {"point": number, "community": community.code}
    )
