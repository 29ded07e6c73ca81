"""Amounts that a bank can carry."""

from decimal import Decimal

from django.utils.translation import gettext as _

from core.errors import Refused
from core.units import CENT, to_millionths

MOST_EUR = Decimal("999999999.99")


def transferable_ueur(amount_eur: Decimal) -> int:
    if not CENT <= amount_eur <= MOST_EUR or amount_eur % CENT:
        raise Refused(_("The amount must be in whole cents and above zero."))
    return to_millionths(amount_eur)
