"""What the commands that issue documents share: --no-mail, and sending."""

from django.core.management.base import CommandParser
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from core import commands
from invoices.mailing import mail_documents, withhold_documents
from invoices.models import Document
from members.mailreport import send_and_report


def add_no_mail(parser: CommandParser) -> None:
    parser.add_argument("--no-mail", action="store_true", help="do not mail these documents, now or later")


def mail_issued(command: commands.Command, documents: QuerySet[Document], *, no_mail: bool = False) -> None:
    if no_mail:
        withhold_documents(documents)
        return
    with command.progress(_("Writing PDFs")) as progress:
        mail_documents(documents, progress)
    send_and_report(command)
