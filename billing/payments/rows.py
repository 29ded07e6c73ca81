"""A batch's payments as the commands print them."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from banking.models import Batch, BatchItem
from core import formats, output
from core.units import rounded_eur

COLUMNS = ["item", "purpose", "payee", "name", "iban", "amount_eur", "state", "note"]


def item_rows(items: Iterable[BatchItem]) -> list[output.Row]:
    return [
        {
            "item": item.pk,
            "purpose": item.purpose,
            "payee": item.member.number if item.member else item.community and item.community.code,
            "name": item.name,
            "iban": item.iban,
            "amount_eur": rounded_eur(item.amount_ueur),
            "state": item.state,
            "note": item.note,
        }
        for item in items
    ]


def next_step(batch: Batch) -> str:
    if batch.state == Batch.State.DRAFT:
        return _("Review the payments, then release the batch. Nothing has moved yet.")
    if batch.state != Batch.State.RELEASED:
        return ""
    if batch.collects and batch.submit_from and batch.submit_by:
        days = formats.days(min(batch.submit_from, batch.submit_by), batch.submit_by)
        return _("The debits are announced. Hand the file to the bank once, on %(days)s.") % {"days": days}
    return _("The money is reserved. Hand the file to the bank once; the statement then settles it.")
