from datetime import date
from decimal import Decimal

from django import template
from django.utils.translation import gettext as _

from banking.models import BankLine
from core import formats

register = template.Library()
_TONES = {"matched": "success", "settled": "success", "waiting": "warning", "held": "warning"}


@register.filter
def shown_entries(entries: list[dict[str, str]]) -> list[dict[str, str]]:
    """The rows of an import, as a job has stored them, for people."""
    results = {state.value: str(state.label) for state in BankLine.State}
    return [
        entry
        | {
            "day": formats.day(date.fromisoformat(entry["day"])),
            "amount": formats.euros(Decimal(entry["amount_eur"])),
            "result": results.get(entry["result"], _("known already")),
            "tone": _TONES.get(entry["result"], ""),
        }
        for entry in entries
    ]
