"""Bank lines that come of the operator's own SEPA orders."""

from django.utils.translation import gettext as _

from banking.booking import Booking, to_suspense
from banking.models import BankLine


def recognise(line: BankLine) -> Booking | None:
    """The booking of a line that is no ordinary payment. None leaves it to the matching rules.

    It is asked once for each stored line, by booking day, under the ledger's lock and in German, and the
    booking is posted in the same transaction. A batch that comes with its items is offered item by item.
    """
    if line.is_return:
        return to_suspense(line, _("A payment was returned or reversed."))
    return None
