from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from billing.closing import Closed, close_months, communities_to_close
from billing.waiting import MISMATCH
from core import commands
from core.days import vienna_today
from core.errors import Refused
from invoices.mailoption import add_no_mail, finish_issued
from invoices.models import Document
from invoices.rows import COLUMNS, document_row
from members.models import Community


class Command(commands.Command):
    help = "Settle a month, then issue the invoices and corrections that are due."
    prints_rows = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("month", type=commands.month_argument, metavar="YYYY-MM")
        parser.add_argument("--community", metavar="CODE", help="only this one")
        parser.add_argument(
            "--accept-findings",
            metavar="REASON",
            help="bill the grid operator's figures where they differ from ours",
        )
        parser.add_argument(
            "--dry-run", action="store_true", help="show what would be issued, and change nothing"
        )
        parser.add_argument("--no-pdfs", action="store_true", help="leave each PDF, and its mail, for later")
        add_no_mail(parser)

    def run(self, **options: Any) -> None:
        month, dry_run = options["month"], options["dry_run"]
        if options["community"]:
            communities = [Community.objects.by_code(options["community"])]
        else:
            communities = list(communities_to_close(month))
        with self.progress(_("Closing")) as progress:
            closed = close_months(
                communities,
                month,
                today=vienna_today(),
                accept_reason=options["accept_findings"],
                dry_run=dry_run,
                no_mail=options["no_mail"],
                progress=progress,
            )

        self._report(closed, dry_run)
        if not (dry_run or options["no_pdfs"]):
            finish_issued(self, Document.objects.filter(month=month.start, community__in=communities))
        if closed.held:
            raise Refused("\n".join(self._held_back(closed)))

    def _report(self, closed: Closed, dry_run: bool) -> None:
        count = len(closed.issued)
        rows = [document_row(document) for document in closed.issued]
        if dry_run:
            self.print_rows([column for column in COLUMNS if column != "number"], rows)
            text = ngettext(
                "%(count)d document would be issued.", "%(count)d documents would be issued.", count
            )
        else:
            self.print_rows(COLUMNS, rows)
            text = ngettext("%(count)d document issued.", "%(count)d documents issued.", count)
        for line in (text % {"count": count}, *closed.warnings):
            self.say(line)

    def _held_back(self, closed: Closed) -> list[str]:
        lines = [_("Held back:"), *(f"  {wait}" for wait in closed.held)]
        if any(wait.cause == MISMATCH for wait in closed.held):
            lines.append(
                _(
                    "A figure that differs holds back its whole community. "
                    "Look at `teilstrom export findings`, "
                    "then import corrected data or add --accept-findings REASON."
                )
            )
        if any(wait.cause in ("missing", "preview") for wait in closed.held):
            lines.append(_("Import the final values, or decide them with `teilstrom resolve_findings`."))
        return lines
