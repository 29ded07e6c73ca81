"""What members are told about debits and payouts."""

from collections.abc import Iterable

from banking.models import BankSettings, Batch, BatchItem
from core.units import from_millionths
from members.mail import Composer, queue_and_send


def debits_announced(batch: Batch, items: Iterable[BatchItem], settings: BankSettings) -> None:
    _tell("debit_notice", items, day=batch.due_on, settings=settings)


def debits_called_off(batch: Batch, items: Iterable[BatchItem]) -> None:
    _tell("debit_called_off", items, day=batch.due_on)


def debit_returned(item: BatchItem, reason: str, fee_ueur: int, *, mandate_stopped: bool) -> None:
    fee = from_millionths(fee_ueur)
    _tell("debit_returned", [item], reason=reason, fee=fee, mandate_stopped=mandate_stopped)


def payout_returned(item: BatchItem, reason: str) -> None:
    _tell("payout_returned", [item], reason=reason)


def _tell(template: str, items: Iterable[BatchItem], **context: object) -> None:
    composer = Composer()
    queue_and_send(
        composer.compose(
            f"{template}:{item.pk}",
            item.member.email,
            template,
            {
                "item": item,
                "amount": from_millionths(item.amount_ueur),
                "iban_end": item.iban[-4:],
                **context,
            },
            item.member,
        )
        for item in items
        if item.member
    )
