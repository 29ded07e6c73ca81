"""Debits and payouts that come back."""

import re

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts import ledger
from accounts.ledger import Due, Leg
from accounts.models import Account, Entry
from banking import notices, transit
from banking.booking import Booking, to_suspense
from banking.mandates import end_mandates
from banking.models import BankLine, BatchItem, Mandate

REASONS = {
    "AC01": gettext_lazy("the account number is wrong"),
    "AC04": gettext_lazy("the account is closed"),
    "AC06": gettext_lazy("the account is blocked"),
    "AG01": gettext_lazy("the account does not allow such payments"),
    "AM04": gettext_lazy("the account has too little money"),
    "AM05": gettext_lazy("the bank took it for a duplicate"),
    "MD01": gettext_lazy("the bank knows of no mandate"),
    "MD06": gettext_lazy("the account holder asked for a refund"),
    "MD07": gettext_lazy("the account holder has died"),
    "SL01": gettext_lazy("a setting of the account refuses it"),
}
_STOP_THE_MANDATE = ("AC01", "AC04", "AC06", "AG01", "MD01", "MD07")
_CODE = re.compile(r"\b(?:A[CGM]|M[DS]|SL|FF|RR)0\d\b")
_CHARGES = Leg(Account.Kind.BANK_CHARGES)


def book_return(line: BankLine, item: BatchItem) -> Booking:
    """For a line that names the item and runs against its direction."""
    size = abs(line.amount_ueur)
    if item.state != BatchItem.State.CANCELLED:
        if item.collects and size < item.amount_ueur and line.instructed_ueur != item.amount_ueur:
            return _fee_alone(line, item)
        if not item.returned_by and item.collects and size >= item.amount_ueur:
            return _returned_debit(line, item)
        if not item.returned_by and not item.collects and size <= item.amount_ueur:
            return _returned_payout(line, item)
    note = _("It looks like a return of %(id)s, but does not fit that payment's amount or state.")
    return to_suspense(line, note % {"id": item.end_to_end_id})


def _returned_debit(line: BankLine, item: BatchItem) -> Booking:
    code, reason = _note_return(line, item)
    included_ueur = -line.amount_ueur - item.amount_ueur
    # A fee that is only stated reaches the bank account later, with the bank's other charges.
    fee_ueur = included_ueur or line.fee_ueur
    _charge_fee(line, item, fee_ueur)
    if stops := code in _STOP_THE_MANDATE:
        end_mandates(Mandate.objects.filter(pk=item.mandate_id or 0), Mandate.End.STOPPED)
    notices.debit_returned(item, reason, fee_ueur, mandate_stopped=stops)
    amounts = {Leg(Account.Kind.MEMBER, item.member_id): -item.amount_ueur, _CHARGES: -included_ueur}
    kind = Entry.Kind.DEBIT_RETURN
    return Booking(BankLine.State.SETTLED, amounts, kind, item.member_id, text=reason, note=reason)


def _fee_alone(line: BankLine, item: BatchItem) -> Booking:
    returned = item.returned_by
    is_charged = returned and -returned.amount_ueur == item.amount_ueur and returned.fee_ueur
    if not is_charged:
        _charge_fee(line, item, -line.amount_ueur)
    return Booking(BankLine.State.SETTLED, {_CHARGES: line.amount_ueur}, member_id=item.member_id)


def _charge_fee(line: BankLine, item: BatchItem, fee_ueur: int) -> None:
    amounts = {Leg(Account.Kind.MEMBER, item.member_id): -fee_ueur, _CHARGES: fee_ueur}
    ledger.post([Due(f"return_fee:{line.pk}", Entry.Kind.RETURN_FEE, line.day, amounts)])


def _returned_payout(line: BankLine, item: BatchItem) -> Booking:
    _code, reason = _note_return(line, item)
    transit.give_back([item], line.day)
    notices.payout_returned(item, reason)
    amounts = {transit.IN_TRANSIT: item.amount_ueur, _CHARGES: line.amount_ueur - item.amount_ueur}
    return Booking(BankLine.State.SETTLED, amounts, Entry.Kind.BANK, *item.party, note=reason)


def _note_return(line: BankLine, item: BatchItem) -> tuple[str, str]:
    """Returns the ISO code, if there is one, and the reason in words."""
    found = _CODE.search(f"{line.return_reason} {line.text}".upper())
    code = found[0] if found else ""
    reason = str(REASONS.get(code, _("the bank gives no further reason"))) + (f" ({code})" if code else "")
    item.returned_by, item.note = line, reason
    if item.state == BatchItem.State.SETTLED:
        item.state = BatchItem.State.RETURNED
    item.save(update_fields=["returned_by", "note", "state"])
    return code, reason
