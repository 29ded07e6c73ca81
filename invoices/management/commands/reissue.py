from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import commands
from core.days import vienna_today
from core.errors import Refused
from invoices.corrections import cancel_and_reissue
from invoices.mailoption import add_no_mail, finish_issued
from invoices.models import Document
from invoices.rows import COLUMNS, document_row


class Command(commands.Command):
    help = "Cancel one document and issue it anew, with today's names and addresses."
    prints_rows = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("number")
        parser.add_argument("--reason", required=True, help="printed on the cancellation")
        add_no_mail(parser)

    def run(self, **options: Any) -> None:
        document = Document.objects.filter(number__iexact=options["number"]).first()
        if document is None:
            raise Refused(_("There is no document %(number)s.") % {"number": options["number"]})
        issued = cancel_and_reissue(
            document, reason=options["reason"], today=vienna_today(), no_mail=options["no_mail"]
        )
        self.print_rows(COLUMNS, [document_row(each) for each in issued])
        documents = Document.objects.filter(pk__in=[each.pk for each in issued])
        finish_issued(self, documents)
