from contextlib import nullcontext
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from backoffice import server
from core import commands
from core.days import vienna_today
from core.pdf import require_pango


class Command(commands.Command):
    help = "Bill invented communities, apart from real data, and serve the result."
    needs_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--no-serve", action="store_true", help="stop before serving the site")
        parser.add_argument("--fresh", action="store_true", help="build it anew even if today's is there")
        server.add_port_argument(parser)

    def run(self, **options: Any) -> None:
        from backoffice.demo.building import ensure_demo
        from backoffice.demo.stage import Stage

        # What could fail at the very end is tried first.
        require_pango()
        with nullcontext() if options["no_serve"] else server.listen(options["port"]) as listening:
            stage = Stage(settings.TEILSTROM_HOME, vienna_today(), self.say)
            self._sum_up(ensure_demo(stage, fresh=options["fresh"]))
            if listening:
                server.serve(listening, self.say)
            else:
                self.say(_("To look at it in a browser, run `teilstrom demo` or `make demo-site`."))

    def _sum_up(self, logins: dict[str, str]) -> None:
        from billing.waiting import waiting_days

        folder = settings.TEILSTROM_HOME
        count = len(list(folder.glob("invoices/*/*.pdf")))
        lines = [
            "",
            _("The demo is ready. All its people, readings and market prices are invented."),
            _("Invoices (%(count)d PDFs): %(folder)s") % {"count": count, "folder": folder / "invoices"},
            _("The files that were imported: %(folder)s") % {"folder": folder / "input"},
            _("Other commands work on the demo with TEILSTROM_HOME=%(folder)s") % {"folder": folder},
        ]
        if waits := waiting_days():
            lines += [_("Still held back:"), *(f"  {wait}" for wait in waits)]
        lines += [
            _("Log-in: %(email)s, password: %(password)s") % {"email": email, "password": password}
            for email, password in logins.items()
        ]
        self.say("\n".join(lines))
