"""Drafting a batch, releasing it, and handing out its file."""

import secrets
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.db import transaction
from django.utils import translation
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from accounts import ledger
from banking import notices, pain, transit
from banking.bankdays import banking_day_from
from banking.mandates import end_mandates
from banking.models import BankSettings, Batch, BatchItem, Mandate, PayoutRequest
from billing.payments.checks import leave_out
from billing.payments.debits import collection_day, debits_due
from billing.payments.payouts import payouts_due
from core import filestore, formats
from core.bulk import insert_objects
from core.days import VIENNA
from core.errors import Refused
from members.models import Member, Operator, User

State = BatchItem.State


@dataclass(frozen=True)
class Drafted:
    """Without anything to pay there is no batch, and the items are only those who were left out."""

    batch: Batch | None
    items: list[BatchItem]


@transaction.atomic
def draft_payouts(*, today: date, members: Collection[Member] = ()) -> Drafted:
    """With `members`, only for them, and of all that can be paid unless they asked for an amount."""
    ledger.lock()
    named = {member.pk for member in members}
    with translation.override("de"):
        items = payouts_due(BankSettings.load(), today, named)
    return _draft(Batch.Kind.PAYOUTS, [item for item in items if not named or item.member_id in named], today)


@transaction.atomic
def draft_debits(*, today: date) -> Drafted:
    ledger.lock()
    with translation.override("de"):
        items = debits_due(_creditor(), today)
    lapsed = [item.mandate.pk for item in items if item.mandate and item.mandate.has_lapsed(today)]
    end_mandates(Mandate.objects.filter(pk__in=lapsed), Mandate.End.LAPSED)
    return _draft(Batch.Kind.DEBITS, items, today)


@translation.override("de")
def _draft(kind: Batch.Kind, items: list[BatchItem], today: date) -> Drafted:
    drafted = BatchItem.objects.filter(batch__kind=kind, state=State.DRAFTED)
    elsewhere = {row[:2]: row[2] for row in drafted.values_list("member", "community", "batch__message_id")}
    for item in items:
        if item.party in elsewhere:
            leave_out(item, _("Already in the draft %(id)s.") % {"id": elsewhere[item.party]})
    if not any(item.state == State.DRAFTED for item in items):
        return Drafted(None, items)
    message_id = f"TS{today:%y%m%d}{secrets.token_hex(3).upper()}"
    batch = Batch.objects.create(kind=kind, message_id=message_id, drafted_on=today)
    for item in items:
        item.batch = batch
    insert_objects(items)
    return Drafted(batch, list(items_of(batch)))


def items_of(batch: Batch) -> Sequence[BatchItem]:
    return list(batch.items.select_related("member", "community", "mandate"))


@transaction.atomic
def release(batch: Batch, *, now: datetime, user: User | None = None) -> None:
    """Check each payment again, make the file, and reserve the money or announce the debits.

    No amount rises above what was reviewed. If none is left, the batch ends as cancelled.
    """
    ledger.lock()
    batch.refresh_from_db()
    if batch.state == Batch.State.CANCELLED:
        raise Refused(_("This batch has been called off."))
    if batch.state != Batch.State.DRAFT:
        return
    operator = Operator.objects.exclude(iban="").first()
    if operator is None:
        raise Refused(_("Enter the operator's IBAN first."))
    settings = _creditor() if batch.collects else BankSettings.load()
    today = now.astimezone(VIENNA).date()
    items = _checked_again(batch, settings, today)
    if not items:
        transit.close_if_done(batch)
        return

    batch.state, batch.released_on, batch.released_by = Batch.State.RELEASED, today, user
    batch.due_on = collection_day(settings, today) if batch.collects else banking_day_from(today)
    batch.iban = operator.iban
    order = pain.Order(
        batch.message_id,
        now.astimezone(VIENNA),
        batch.due_on,
        settings.creditor_name if batch.collects else operator.account_holder or operator.name,
        operator.iban,
        [_payment(item) for item in items],
        settings.creditor_id if batch.collects else "",
        settings.old_formats,
    )
    batch.sha256 = filestore.store(pain.write(order))
    batch.save()
    if batch.collects:
        notices.debits_announced(batch, items, settings)
    else:
        transit.reserve(items, today, user)
        paid = batch.items.filter(state=State.UNDER_WAY).values("request")
        PayoutRequest.objects.filter(pk__in=paid).update(state=PayoutRequest.State.PAID, closed_at=now)


def file_for_bank(batch: Batch, *, today: date) -> bytes:
    """Refused whenever handing the file in would pay or collect something that it should not."""
    released = batch.items.exclude(end_to_end_id="")
    if not batch.submit_from:
        raise Refused(_("This batch has not been released, so it has no file."))
    if released.exclude(state=State.UNDER_WAY).exists():
        raise Refused(_("Payments in this file are booked or called off. It must not go to the bank again."))
    if batch.collects and (ended := released.exclude(mandate__in=Mandate.objects.in_force()).first()):
        cause = _("The mandate of %(member)s has ended since the release. Call the batch off and draft anew.")
        raise Refused(cause % {"member": ended})
    if today < batch.submit_from:
        cause = _("Banks take debits at most 14 days ahead. Fetch this file from %(day)s on.")
        raise Refused(cause % {"day": formats.day(batch.submit_from)})
    return filestore.read(batch.sha256)


def _creditor() -> BankSettings:
    settings = BankSettings.load()
    if not settings.offers_mandates:
        raise Refused(_("Enter the creditor's ID and name in the bank settings first."))
    return settings


@translation.override("de")
def _checked_again(batch: Batch, settings: BankSettings, today: date) -> list[BatchItem]:
    """Stores the outcome for each drafted item, and returns those that go into the file."""
    items = [item for item in items_of(batch) if item.state == State.DRAFTED]
    if batch.collects:
        due = debits_due(settings, today)
    else:
        unasked = [
            item for item in items if item.purpose == BatchItem.Purpose.REQUEST and not item.request_id
        ]
        due = payouts_due(settings, today, [item.member_id for item in unasked if item.member_id])
    current = {item.party: item for item in due}
    for number, item in enumerate(items, 1):
        _bring_up_to_date(item, current.get(item.party))
        if item.state == State.DRAFTED:
            item.state, item.end_to_end_id = State.UNDER_WAY, f"{batch.message_id}-{number:05d}"
    fields = ["state", "end_to_end_id", "note", "amount_ueur", "shares", "sequence"]
    BatchItem.objects.bulk_create(items, update_conflicts=True, unique_fields=["pk"], update_fields=fields)
    return [item for item in items if item.state == State.UNDER_WAY]


def _bring_up_to_date(item: BatchItem, now: BatchItem | None) -> None:
    if now is None or (item.request_id and item.request_id != now.request_id):
        leave_out(item, _("It is no longer due."))
    elif now.state == State.LEFT_OUT:
        leave_out(item, now.note)
    elif (now.iban, now.name, now.mandate_id) != (item.iban, item.name, item.mandate_id):
        leave_out(item, _("The bank account or mandate has changed since the draft."))
    else:
        item.sequence, free_ueur = now.sequence, now.amount_ueur
        if item.shares:
            free = {pk: amounts for pk, *amounts in now.shares}
            item.shares = [(pk, *map(min, amounts, free[pk])) for pk, *amounts in item.shares if pk in free]
            free_ueur = sum(fees + vat for _pk, fees, vat in item.shares)
        if not free_ueur:
            leave_out(item, _("It is no longer due."))
        elif free_ueur < item.amount_ueur:
            drafted = formats.ueur(item.amount_ueur)
            item.amount_ueur, item.note = free_ueur, _("Lowered from %(amount)s.") % {"amount": drafted}


@translation.override("de")
def _payment(item: BatchItem) -> pain.Payment:
    whose = item.member.number if item.member else item.community.code if item.community else ""
    # The ID comes early, so that it survives where a bank's export cuts the text.
    text = f"{item.end_to_end_id} {capfirst(item.get_purpose_display())} {whose}"
    mandate = (item.mandate.reference, item.mandate.signed_on, item.sequence) if item.mandate else ()
    return pain.Payment(item.end_to_end_id, item.name, item.iban, item.amount_ueur, text, *mandate)
