"""What has to be wound up before a member's data can be erased."""

from datetime import date

from django.db.models import Min
from django.db.models.functions import TruncMonth
from django.utils.translation import gettext as _

from billing.models import BillingMonth, DayCharge
from billing.payable import payable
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
    if money.uninvoiced_credit_ueur or money.unposted_cost_ueur or _awaits_invoice(member, today):
        reasons.append(_("Not all of your days are invoiced yet."))
    balance_eur = rounded_eur(money.balance_ueur)
    amount = {"amount": formats.euros(abs(balance_eur))}
    if balance_eur > 0:
        reasons.append(_("Your credit of %(amount)s has not been paid out yet.") % amount)
    elif balance_eur < 0:
        reasons.append(_("You still owe %(amount)s.") % amount)
    return reasons


def _awaits_invoice(member: Member, today: date) -> bool:
    due = set(DayCharge.objects.filter(member=member).values_list("community", TruncMonth("day")).distinct())
    # The last month counts even before its values arrive, unless it lies before the books began.
    first_months = dict(
        BillingMonth.objects.filter(community__in=member.participations.values("community"))
        .values_list("community")
        .annotate(Min("month"))
    )
    ended = member.participations.filter(last_day__lt=today)
    for community_id, last_day in ended.values_list("community", "last_day"):
        if last_day and last_day >= first_months.get(community_id, date.max):
            due.add((community_id, last_day.replace(day=1)))
    return bool(due - set(member.closings.values_list("community", "month")))
