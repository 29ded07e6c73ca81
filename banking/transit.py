"""A payout's money between its release and the statement, and calling a batch off."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.db import transaction
from django.db.models import Count, Q, QuerySet, Sum
from django.utils import translation
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from accounts import ledger
from accounts.ledger import Due, Leg
from accounts.models import Account, Entry
from banking import notices
from banking.models import Batch, BatchItem, PayoutRequest
from core.errors import Refused
from members.models import User

IN_TRANSIT = Leg(Account.Kind.IN_TRANSIT)
State = BatchItem.State


def reserve(items: Iterable[BatchItem], day: date, user: User | None) -> None:
    ledger.post(list(_dues(items, Entry.Kind.PAYOUT, 1, day, user)))


def give_back(items: Iterable[BatchItem], day: date, user: User | None = None) -> None:
    ledger.post(list(_dues(items, Entry.Kind.PAYOUT_BACK, -1, day, user)))


def reserve_again(items: Iterable[BatchItem], day: date) -> None:
    """Undo `give_back`, for payouts that the bank made although they were called off."""
    ledger.post(list(_dues(items, Entry.Kind.PAYOUT_BACK, 0, day, None)))


def _dues(
    items: Iterable[BatchItem], kind: Entry.Kind, sign: int, day: date, user: User | None
) -> Iterator[Due]:
    with translation.override("de"):
        labels = {purpose: capfirst(str(label)) for purpose, label in BatchItem.Purpose.choices}
    for item in items:
        for community_id, sources in _sources(item).items():
            amounts = {Leg(each, item.member_id, community_id): -sign * sources[each] for each in sources}
            amounts[IN_TRANSIT] = sign * sum(sources.values())
            cause = f"{kind}:{item.pk}:{community_id or 0}"
            yield Due(
                cause, kind, day, amounts, community_id, labels[item.purpose], user.pk if user else None
            )


def _sources(item: BatchItem) -> dict[int | None, dict[str, int]]:
    """By community, the amount that each kind of account gives."""
    if item.collects:
        return {}
    if item.member_id:
        return {None: {Account.Kind.MEMBER: item.amount_ueur}}
    if item.community_id:
        return {item.community_id: {Account.Kind.FUNDS: item.amount_ueur}}
    return {pk: {Account.Kind.SERVICE_FEES: fees, Account.Kind.VAT: vat} for pk, fees, vat in item.shares}


def payouts_under_way_ueur() -> int:
    items = BatchItem.objects.filter(batch__kind=Batch.Kind.PAYOUTS, state=State.UNDER_WAY)
    return items.aggregate(total=Sum("amount_ueur", default=0))["total"]


@transaction.atomic
def cancel(batch: Batch, *, today: date, user: User | None = None) -> None:
    """Call off all that the bank has not booked. Only for a file that the bank will not carry out."""
    ledger.lock()
    batch.refresh_from_db()
    if batch.state == Batch.State.SETTLED:
        raise Refused(_("The bank has booked this batch already."))
    _call_off(batch, batch.items.all(), today, user)


@transaction.atomic
def remove(item: BatchItem, *, today: date, user: User | None = None) -> None:
    """Take a payment out of a draft, or call off one that the bank has rejected."""
    ledger.lock()
    item.refresh_from_db()
    if item.state in (State.SETTLED, State.RETURNED) or item.returned_by_id:
        raise Refused(_("The bank has booked this payment already."))
    chosen = BatchItem.objects.filter(pk=item.pk)
    with translation.override("de"):
        chosen.filter(state=State.DRAFTED).update(state=State.LEFT_OUT, note=_("Taken out by staff."))
    _call_off(Batch.objects.get(pk=item.batch_id), chosen, today, user)


def _call_off(batch: Batch, items: QuerySet[BatchItem], today: date, user: User | None) -> None:
    items = items.filter(state__in=BatchItem.OPEN, returned_by=None)
    released = list(items.filter(state=State.UNDER_WAY).select_related("member"))
    give_back(released, today, user)
    asking_anew = PayoutRequest.objects.filter(state=PayoutRequest.State.OPEN).values("member")
    PayoutRequest.objects.filter(pk__in=items.filter(state=State.UNDER_WAY).values("request")).exclude(
        member__in=asking_anew
    ).update(state=PayoutRequest.State.OPEN, closed_at=None)
    items.update(state=State.CANCELLED)
    if batch.collects:
        notices.debits_called_off(batch, released)
    close_if_done(batch)


def close_if_done(batch: Batch) -> None:
    if not batch.items.filter(state__in=BatchItem.OPEN).exists():
        was_booked = batch.items.exclude(booked_by=None).exists()
        batch.state = Batch.State.SETTLED if was_booked else Batch.State.CANCELLED
        batch.save(update_fields=["state"])


def with_totals(batches: QuerySet[Batch]) -> QuerySet:
    """Adds `payments` and `total_ueur`, without what was left out or called off."""
    counted = Q(items__state__in=BatchItem.COUNTED)
    return batches.annotate(
        payments=Count("items", filter=counted),
        total_ueur=Sum("items__amount_ueur", filter=counted, default=0),
    )
