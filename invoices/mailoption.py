"""What the commands that issue documents share: --no-mail, and sending."""

from django.conf import settings
from django.core.management.base import CommandParser
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from core import commands
from core.background import BrokerDown
from invoices.files import render_missing
from invoices.finishing import leave_to_workers
from invoices.mailing import mail_documents
from invoices.models import Document
from members.mailreport import send_and_report

MOST_PDFS_AT_ONCE = 100


def add_no_mail(parser: CommandParser) -> None:
    parser.add_argument("--no-mail", action="store_true", help="do not mail these documents, now or later")


def finish_issued(command: commands.Command, documents: QuerySet[Document]) -> None:
    """Render and mail what was just issued, unless that would keep the caller waiting for minutes."""
    if settings.REDIS_URL and _left_to_workers(command, documents):
        return
    if (count := documents.filter(file=None).count()) > MOST_PDFS_AT_ONCE:
        text = _("%(count)d PDFs and their mails are left to `teilstrom send_mails` or to the night.")
        command.say(text % {"count": count})
    else:
        with command.progress(_("Writing PDFs")) as progress:
            render_missing(documents, progress)
        mail_issued(command, documents)


def _left_to_workers(command: commands.Command, documents: QuerySet[Document]) -> bool:
    try:
        count = leave_to_workers(documents)
    except BrokerDown as fault:
        command.say(
            _("Redis cannot be reached, so this goes on without the workers: %(cause)s") % {"cause": fault}
        )
        return False
    if count:
        command.say(_("Documents whose PDF and mail are left to the workers: %(count)d.") % {"count": count})
    return True


def mail_issued(command: commands.Command, documents: QuerySet[Document]) -> None:
    with command.progress(_("Writing PDFs")) as progress:
        mail_documents(documents, progress)
    send_and_report(command)
