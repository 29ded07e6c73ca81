"""What members are told about debits and payouts."""

from collections.abc import Iterable
from datetime import timedelta

from django.db.models import CharField, Exists, OuterRef, QuerySet, Value
from django.db.models.functions import Cast, Concat

from banking.models import BankSettings, Batch, BatchItem
from core.units import from_millionths
from members.mail import Composer, Mail, queue_and_send

_NOTICE = "debit_notice"


def debits_announced(batch: Batch, items: Iterable[BatchItem], settings: BankSettings) -> None:
    _tell(_NOTICE, items, day=batch.due_on, settings=settings)


def unannounced(batch: Batch) -> QuerySet[BatchItem]:
    """The debits under way whose announcement has not left, or left too late for the notice period."""
    if not (batch.collects and batch.due_on and batch.state == Batch.State.RELEASED):
        return batch.items.none()
    in_time = Mail.objects.filter(
        key=Concat(Value(f"{_NOTICE}:"), Cast(OuterRef("pk"), CharField())),
        status=Mail.Status.SENT,
        sent_at__date__lte=batch.due_on - timedelta(days=BankSettings.load().notice_days),
    )
    return batch.items.filter(~Exists(in_time), state=BatchItem.State.UNDER_WAY)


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
