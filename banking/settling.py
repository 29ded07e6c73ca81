"""Bank lines that come of the operator's own SEPA orders."""

import re
from collections.abc import Iterable
from functools import partial

from django.db import transaction
from django.db.models import Q, QuerySet, Sum
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from accounts import ledger
from accounts.ledger import Leg
from accounts.models import Account, Entry
from banking import transit
from banking.booking import Booking, book, to_suspense
from banking.models import BankLine, Batch, BatchItem, Mandate, PayoutRequest
from banking.returns import book_return
from core.errors import Refused
from members.models import Member, User
from membership.admission import mark_refunded

State = BatchItem.State
Items = QuerySet[BatchItem]

# A batch's ID, followed by that of a payment or of a group of debits.
_OUR_ID = re.compile(r"(TS\d{6}[0-9A-F]{6})(?:-(?:(\d{5})|(FRST|RCUR)))?")
_MANDATE = re.compile(r"Mandat\w*:\s*(\S+)")
_RETURN_WORDS = re.compile(r"r(ü|ue)ck(lastschrift|leitung|buchung|überweisung)|retour", re.IGNORECASE)
_COLLECTION_WORDS = re.compile(r"lastschrift|einz(u|ü)g|sammel|sammler|direct debit", re.IGNORECASE)


def recognise(line: BankLine) -> Booking | None:
    """The booking of a line that is no ordinary payment. None leaves it to the matching rules.

    It is asked once for each stored line, by booking day, under the ledger's lock and in German, and the
    booking is posted in the same transaction. A batch that comes with its items is offered item by item.
    """
    booking = _by_id(line) or _by_party(line) or _by_sum(line)
    if not booking and line.is_return:
        return to_suspense(line, _("A payment was returned or reversed."))
    return booking


@transaction.atomic
@translation.override("de")
def settle_by_hand(batch: Batch, line: BankLine, user: User | None = None) -> None:
    """For a line on the suspense account that staff know to be this batch, or one of its payments."""
    ledger.lock()
    line.refresh_from_db()
    if line.state != BankLine.State.WAITING:
        raise Refused(_("This bank line is no longer on the suspense account."))
    items = _fitting(line, batch.items.all())
    if items is None:
        items = _of_amount(line, batch.items.filter(state=State.UNDER_WAY))
        if items.count() != 1:
            raise Refused(_("The amount is neither that of the open payments, nor of exactly one of them."))
    book([(line, _settle(line, items))], user.pk if user else None)


def lines_that_fit(batch: Batch) -> QuerySet[BankLine]:
    """Those on the suspense account with the amount of the batch, of a group in it or of a payment."""
    items = batch.items.exclude(end_to_end_id="").filter(booked_by=None)
    amounts = {total for total, _group in _groups(items)} | set(items.values_list("amount_ueur", flat=True))
    return BankLine.objects.filter(
        state=BankLine.State.WAITING, amount_ueur__in=[each if batch.collects else -each for each in amounts]
    )


def _by_id(line: BankLine) -> Booking | None:
    """The IDs are also in the remittance text, which is all that a CSV export keeps."""
    fields = [line.end_to_end_id, line.reference, line.text, line.payment_info_id, line.message_id]
    named = _OUR_ID.findall("|".join("".join(field.split()) for field in fields).upper())
    if not named:
        return None
    message_id, number, sequence = max(named, key=lambda each: (bool(each[1]), bool(each[2])))
    items = BatchItem.objects.filter(batch__message_id=message_id).exclude(end_to_end_id="")
    own = items.filter(end_to_end_id=f"{message_id}-{number}")
    if number and (item := own.first()):
        if (line.amount_ueur > 0) != item.collects:
            return book_return(line, item)
        if line.amount_ueur == item.line_ueur and not (item.booked_by_id or line.is_return):
            return _settle(line, own)
    if not items.exists():
        return None
    if not line.is_return:
        # Some banks describe a whole batch by the text of its first payment.
        fitting = _fitting(line, items.filter(sequence=sequence) if sequence else items)
        if fitting is not None:
            return _settle(line, fitting)
    note = _("It names the batch %(id)s, but fits none of its open payments.")
    return (not number and _by_party(line)) or to_suspense(line, note % {"id": message_id})


def _by_party(line: BankLine) -> Booking | None:
    """By mandate or IBAN. Money in without a mandate is the member's own transfer, or a return."""
    in_text = _MANDATE.search(line.text)
    mandate = line.mandate_id or (in_text[1] if in_text else "")
    comes_back = line.is_return or bool(_RETURN_WORDS.search(line.text))
    if mandate:
        party = Q(mandate__reference=mandate)
        comes_back |= line.amount_ueur < 0
    elif line.partner_iban and (comes_back or line.amount_ueur < 0):
        party = Q(iban=line.partner_iban)
    else:
        return None
    items = BatchItem.objects.filter(party, batch__released_on__lte=line.day)
    if not comes_back:
        item = _of_amount(line, items.filter(state=State.UNDER_WAY)).first()
        return _settle(line, BatchItem.objects.filter(pk=item.pk)) if item else None
    kind = Batch.Kind.DEBITS if line.amount_ueur < 0 else Batch.Kind.PAYOUTS
    items = items.filter(
        batch__kind=kind, batch__due_on__lte=line.day, state__in=BatchItem.COUNTED, returned_by=None
    )
    size = abs(line.amount_ueur)
    item = items.filter(amount_ueur__in=[line.instructed_ueur or size, size - line.fee_ueur]).last()
    if not item and mandate:
        item = items.filter(amount_ueur__lte=size).last()
    return book_return(line, item) if item else None


def _by_sum(line: BankLine) -> Booking | None:
    """A line that names nobody, with the total of an open batch."""
    if line.is_return or line.partner_iban not in ("", line.iban):
        return None
    if line.amount_ueur > 0:
        words = f"{line.partner_name} {line.text} {line.reference}".strip()
        if words and not _COLLECTION_WORDS.search(words):
            return None
    batches = Batch.objects.filter(state=Batch.State.RELEASED, iban=line.iban, released_on__lte=line.day)
    fitting = [
        items
        for batch in batches
        if (items := _fitting(line, batch.items.filter(state=State.UNDER_WAY))) is not None
    ]
    if len(fitting) > 1:
        return to_suspense(line, _("Several open batches have this amount."))
    return _settle(line, fitting[0]) if fitting else None


def _of_amount(line: BankLine, items: Items) -> Items:
    kind = Batch.Kind.DEBITS if line.amount_ueur > 0 else Batch.Kind.PAYOUTS
    return items.filter(batch__kind=kind, amount_ueur=abs(line.amount_ueur))


def _groups(items: Items) -> Iterable[tuple[int, Items]]:
    """What a bank may book as one sum. It may also have carried out what staff had called off."""
    unbooked = items.exclude(end_to_end_id="").filter(booked_by=None)
    for whole in (unbooked.filter(state=State.UNDER_WAY), unbooked):
        totals = dict(whole.order_by("sequence").values_list("sequence").annotate(Sum("amount_ueur")))
        yield sum(totals.values()), whole
        yield from ((total, whole.filter(sequence=sequence)) for sequence, total in totals.items())


def _fitting(line: BankLine, items: Items) -> Items | None:
    kind = Batch.Kind.DEBITS if line.amount_ueur > 0 else Batch.Kind.PAYOUTS
    groups = _groups(items.filter(batch__kind=kind))
    return next((group for total, group in groups if total and total == abs(line.amount_ueur)), None)


def _settle(line: BankLine, chosen: Items) -> Booking:
    items = list(chosen.select_related("batch"))
    batch = items[0].batch
    transit.reserve_again([item for item in items if item.state == State.CANCELLED], line.day)
    PayoutRequest.objects.filter(pk__in=chosen.values("request"), state=PayoutRequest.State.OPEN).update(
        state=PayoutRequest.State.PAID, closed_at=timezone.now()
    )
    Mandate.objects.filter(pk__in=chosen.values("mandate")).update(last_collected_on=batch.due_on)
    refunded = chosen.filter(purpose=BatchItem.Purpose.REFUND, returned_by=None).values("member")
    for member in Member.objects.filter(pk__in=refunded):
        # Its lock may not be taken while the ledger's is held.
        transaction.on_commit(partial(mark_refunded, member))
    chosen.exclude(returned_by=None).update(state=State.RETURNED, booked_by=line)
    chosen.filter(returned_by=None).update(state=State.SETTLED, booked_by=line)
    transit.close_if_done(batch)

    member_id, community_id = items[0].party if len(items) == 1 else (None, None)
    if not batch.collects:
        amounts = {transit.IN_TRANSIT: line.amount_ueur}
        kind, text = Entry.Kind.BANK, batch.message_id
    else:
        amounts = {Leg(Account.Kind.MEMBER, item.member_id): item.amount_ueur for item in items}
        kind, text = Entry.Kind.TOP_UP, _("SEPA direct debit")
    return Booking(BankLine.State.SETTLED, amounts, kind, member_id, community_id, text, batch.message_id)
