"""A batch's payments as the commands print them."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from banking import notices
from banking.models import Batch, BatchItem
from core import formats, output
from core.errors import MOST_PROBLEMS_SHOWN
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
    if warning := notice_warning(batch):
        return warning
    if batch.collects and batch.submit_from and batch.submit_by:
        days = formats.days(min(batch.submit_from, batch.submit_by), batch.submit_by)
        return _("The debits are announced. Hand the file to the bank once, on %(days)s.") % {"days": days}
    return _("The money is reserved. Hand the file to the bank once; the statement then settles it.")


def notice_warning(batch: Batch) -> str:
    """Empty once every debit has been announced in time."""
    numbers = list(notices.unannounced(batch).values_list("member__number", flat=True))
    if not (numbers and batch.submit_by):
        return ""
    return _(
        "The mail that announces the debit has not gone out, or not in time, to these members: %(numbers)s. "
        "Look under Mails. Before you hand the file to the bank, by %(day)s, get their consent in another "
        "way, or else call the batch off."
    ) % {
        "numbers": ", ".join(numbers[:MOST_PROBLEMS_SHOWN]) + ", …" * (len(numbers) > MOST_PROBLEMS_SHOWN),
        "day": formats.day(batch.submit_by),
    }
