from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from backoffice import exports
from billing import journal
from billing.reports import REPORTS
from billing.settlement import unsettled_days
from core import commands
from core.days import ALWAYS, Period, vienna_today
from core.errors import Refused
from invoices.files import pdf_of
from invoices.models import Document
from members.models import Community, Member

# What each table needs, and what else it takes.
_OPTIONS = {
    "energy": ({"community", "month"}, set()),
    "findings": ({"community"}, {"month"}),
    "invoices": ({"month"}, {"community", "pdfs"}),
    "balances": (set(), {"community"}),
    "savings": ({"month"}, {"community"}),
    "journal": ({"community"}, {"year", "month"}),
    "turnover": ({"year"}, {"community"}),
    **{
        name: (set(), {"year", "month"} if kind.across_all else {"community", "year", "month"})
        for name, kind in REPORTS.items()
        if name != "turnover"
    },
}


class Command(commands.Command):
    help = "Print energy, findings, invoices, balances, savings, the journal or one of the reports."
    prints_rows = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("table", choices=_OPTIONS)
        parser.add_argument("--community", metavar="CODE")
        parser.add_argument("--year", type=commands.year_argument, metavar="YYYY")
        parser.add_argument("--month", type=commands.month_argument, metavar="YYYY-MM")
        parser.add_argument(
            "--pdfs", type=Path, metavar="DIR", help="with invoices: also write their PDFs here"
        )

    def run(self, **options: Any) -> None:
        name = options["table"]
        needed, optional = _OPTIONS[name]
        for option in sorted(set().union(*(needs | takes for needs, takes in _OPTIONS.values()))):
            words = {"table": name, "option": option}
            if options[option] is None and option in needed:
                raise Refused(_("`export %(table)s` needs --%(option)s.") % words)
            if options[option] is not None and option not in needed | optional:
                raise Refused(_("`export %(table)s` does not take --%(option)s.") % words)
        if options["community"] is not None:
            options["community"] = Community.objects.by_code(options["community"])

        build: Callable[..., exports.Table] = (
            partial(self._report, name) if name in REPORTS else getattr(self, f"_{name}")
        )
        table = build(**{option: options[option] for option in needed | optional})
        if name == "journal" and options["format"] == "csv":
            self.write_file(journal.bmd_csv(table.rows))
        else:
            self.print_rows(*table)
        if not table.rows:
            self.say(_("There is nothing to list."))
        if name != "invoices" and unsettled_days(vienna_today()).exists():
            self.say(_("Some days are not settled yet. Run `teilstrom settle` to bring this up to date."))

    def _energy(self, community: Community, month: Period) -> exports.Table:
        return exports.energy(community, month)

    def _findings(self, community: Community, month: Period | None) -> exports.Table:
        return exports.findings(community, month or ALWAYS, today=vienna_today())

    def _balances(self, community: Community | None) -> exports.Table:
        members = Member.objects.all()
        if community:
            members = members.filter(pk__in=community.participations.values("member"))
        return exports.member_balances(members)

    def _savings(self, month: Period, community: Community | None) -> exports.Table:
        return exports.savings([community] if community else list(Community.objects.all()), month)

    def _journal(self, community: Community, year: int | None, month: Period | None) -> exports.Table:
        period = month or (Period.year(year) if year else None)
        if period is None or (year and month):
            raise Refused(_("`export %(table)s` needs either --month or --year.") % {"table": "journal"})
        self.say(_("The journal follows BMD's layout, but has not been tried in BMD."))
        return exports.Table(list(journal.COLUMNS), journal.journal(community, period))

    def _report(
        self, name: str, year: int | None, month: Period | None = None, community: Community | None = None
    ) -> exports.Table:
        if (year and month) or (name == "taxes" and not (year or month)):
            raise Refused(_("`export %(table)s` needs either --month or --year.") % {"table": name})
        period = month or (Period.year(year) if year else ALWAYS)
        report = REPORTS[name].build([community] if community else None, period)
        return exports.Table(report.keys, report.rows)

    def _invoices(self, month: Period, community: Community | None, pdfs: Path | None) -> exports.Table:
        documents = (community.documents if community else Document.objects).filter(month=month.start)
        if pdfs:
            self._write_pdfs(documents, pdfs)
        return exports.invoices(documents)

    def _write_pdfs(self, documents: QuerySet[Document], folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        listed = list(documents.defer("snapshot"))
        with self.progress(_("Writing PDFs")) as progress:
            for done, document in enumerate(listed, 1):
                (folder / document.file_name).write_bytes(pdf_of(document))
                progress(done, len(listed))
