from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone
from django.utils.translation import gettext as _

from core import commands
from core.errors import Refused
from invoices.mailoption import mail_issued
from invoices.models import Document
from members.mail import Mail, make_due, unsent

COLUMNS = ["to", "subject", "status", "attempts", "last_error"]


class Command(commands.Command):
    help = "Mail the documents that have no mail yet, and send what is due in the outbox."
    prints_rows = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--retry", action="store_true", help="also those that failed or are not due yet")

    def run(self, **options: Any) -> None:
        if options["retry"]:
            make_due(Mail.objects.all(), timezone.now())
        mail_issued(self, Document.objects.all())
        left = [dict(row) for row in unsent(Mail.objects.order_by("pk")).values(*COLUMNS)]
        self.print_rows(COLUMNS, left)
        if left:
            raise Refused(_("Mails not sent: %(count)d. --retry tries them at once.") % {"count": len(left)})
