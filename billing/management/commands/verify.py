from typing import Any

from django.utils.translation import gettext as _

from billing.verification import verify
from core import commands
from core.errors import refuse_all


class Command(commands.Command):
    help = "Prove the books: entries, balances, invoices, numbers and stored files."

    def run(self, **options: Any) -> None:
        with self.progress(_("Verifying")) as progress:
            faults = verify(progress)
        refuse_all(faults)
        self.say(_("The books are in order."))
