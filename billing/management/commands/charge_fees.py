from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import ngettext

from billing.fees.charging import charge_fees
from core import commands
from core.days import vienna_today
from core.errors import refuse_all
from invoices.mailoption import add_no_mail, finish_issued
from invoices.models import Document
from invoices.rows import COLUMNS, document_row


class Command(commands.Command):
    help = "Post each membership fee and credit that is due up to a day."
    prints_rows = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--on", type=commands.day_argument, metavar="DATE", help="default: today")
        add_no_mail(parser)

    def run(self, **options: Any) -> None:
        today = vienna_today()
        issued, problems = charge_fees(options["on"] or today, today=today, no_mail=options["no_mail"])
        self.print_rows(COLUMNS, [document_row(document) for document in issued])
        count = len(issued)
        self.say(
            ngettext("%(count)d document issued.", "%(count)d documents issued.", count) % {"count": count}
        )
        documents = Document.objects.filter(pk__in=[document.pk for document in issued])
        finish_issued(self, documents)
        refuse_all(problems)
