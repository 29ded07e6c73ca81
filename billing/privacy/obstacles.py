"""What has to be wound up before a member's data can be erased."""

from datetime import date

from django.utils.translation import gettext as _

from banking.models import BatchItem
from billing.payable import awaiting_invoice, payable
from core import formats
from core.days import Period
from core.units import rounded_eur
from members.models import Member
from membership.models import Enrolment, GridRequest


def obstacles(member: Member, today: date) -> list[str]:
    """A sentence for each, addressed to the member."""
    reasons = []
    if member.participations.overlapping(Period(today)).exists():
        reasons.append(_("A metering point of yours still takes part."))
    elif (
        member.enrolments.filter(status__in=[*Enrolment.WAITING, Enrolment.Status.SUSPENDED]).exists()
        or member.grid_requests.filter(state__in=GridRequest.PENDING).exists()
    ):
        reasons.append(_("A metering point of yours is still being registered or deregistered."))
    money = payable([member.pk], today)[member.pk]
    if money.uninvoiced_credit_ueur or money.unposted_cost_ueur or awaiting_invoice([member.pk], today):
        reasons.append(_("Not all of your days are invoiced yet."))
    if member.batch_items.filter(state__in=BatchItem.OPEN).exists():
        reasons.append(_("A payout or a direct debit is still under way."))
    balance_eur = rounded_eur(money.balance_ueur)
    amount = {"amount": formats.euros(abs(balance_eur))}
    if balance_eur > 0:
        reasons.append(_("Your credit of %(amount)s has not been paid out yet.") % amount)
    elif balance_eur < 0:
        reasons.append(_("You still owe %(amount)s.") % amount)
    return reasons
