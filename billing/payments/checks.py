"""Reasons to leave a payment out that hold for payouts and debits alike."""

from django.db.models import Max
from django.utils.translation import gettext as _

from banking.models import BatchItem

# Elsewhere, banks need the other party's address and BIC.
_EEA = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IS IT LI LT LU LV MT NL NO PL PT RO SE SI SK"


def leave_out(item: BatchItem, reason: str) -> BatchItem:
    """An empty reason, or a second one, changes nothing."""
    if reason and item.state != BatchItem.State.LEFT_OUT:
        item.state, item.note = BatchItem.State.LEFT_OUT, reason
    return item


def account_flaw(item: BatchItem) -> str:
    if not (item.iban and item.name.strip()):
        return _("No bank account is entered.")
    if item.iban[:2] not in _EEA.split():
        return _("The account is outside the EEA, and needs an order by hand.")
    return ""


def last_came_back(kind: str) -> dict[tuple[int | None, int | None], BatchItem]:
    """By party, its latest released payment of this kind if that came back."""
    items = BatchItem.objects.filter(batch__kind=kind, state__in=BatchItem.COUNTED).exclude(end_to_end_id="")
    latest = items.order_by().values("member", "community").annotate(last=Max("pk")).values("last")
    returned = items.filter(pk__in=latest).exclude(returned_by=None).select_related("returned_by", "mandate")
    return {item.party: item for item in returned}
