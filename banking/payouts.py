"""Members' requests for a payout."""

from decimal import Decimal

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from banking.amounts import transferable_ueur
from banking.models import PayoutRequest
from core import formats, history
from core.errors import Refused
from members.models import Member


def open_request(member: Member) -> PayoutRequest | None:
    return member.payout_requests.filter(state=PayoutRequest.State.OPEN).first()


@transaction.atomic
def request_payout(member: Member, amount_eur: Decimal | None, *, payable_ueur: int) -> PayoutRequest:
    """Without an amount, all that can be paid. Asking for the same again returns the open request."""
    member = Member.objects.select_for_update(no_key=True).get(pk=member.pk)
    amount_ueur = None if amount_eur is None else transferable_ueur(amount_eur)
    if request := open_request(member):
        if request.amount_ueur != amount_ueur:
            raise Refused(_("You have asked for a payout already. Withdraw that request first."))
        return request
    if not member.iban:
        raise Refused(_("Enter your bank account first."))
    if payable_ueur <= 0:
        raise Refused(_("Nothing can be paid out at present."))
    if amount_ueur and amount_ueur > payable_ueur:
        most = formats.ueur(payable_ueur)
        raise Refused(_("At most %(amount)s can be paid out at present.") % {"amount": most})
    return member.payout_requests.create(amount_ueur=amount_ueur)


def withdraw_request(member: Member) -> None:
    history.update(
        member.payout_requests.filter(state=PayoutRequest.State.OPEN),
        state=PayoutRequest.State.WITHDRAWN,
        closed_at=timezone.now(),
    )
