from typing import Any

from dateutil.relativedelta import relativedelta
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from core.days import vienna_today
from members.mailreport import send_and_report
from tariffs.announcing import announce_due

COLUMNS = ["tariff", "first_day", "kind", "mailed", "not_mailed"]


class Command(commands.Command):
    help = "Tell members of coming sheets with changed terms, and of each quarter's index price."
    prints_rows = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--reason", default="", metavar="TEXT", help="why the terms change, in German")

    def run(self, **options: Any) -> None:
        today = vienna_today()
        announced = announce_due(today, options["reason"])
        rows = []
        for each in announced:
            kind = "index_price" if each.is_index_price else "sheet"
            values = (each.sheet.tariff.code, each.first_day, kind, each.mailed, each.not_mailed)
            rows.append(dict(zip(COLUMNS, values, strict=True)))
            if not each.is_index_price and each.first_day < today + relativedelta(months=1):
                text = _("%(sheet)s begins in less than the month that members are owed as a warning.")
                self.say(text % {"sheet": each.sheet})
        self.print_rows(COLUMNS, rows)
        self.say(_("Announcements made: %(count)d.") % {"count": len(announced)})
        send_and_report(self)
