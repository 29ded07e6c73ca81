"""Whose account needs a top-up by mandate today, and why some of them cannot have it."""

from datetime import date, timedelta

from django.db.models import Max
from django.utils.translation import gettext as _

from accounts.models import Account, Entry, Posting
from banking.bankdays import add_banking_days, banking_day_from
from banking.models import BankSettings, Batch, BatchItem, Mandate
from billing.guard.standing import Thresholds, standings
from billing.payments.checks import account_flaw, last_came_back, leave_out
from members.models import Member


def collection_day(settings: BankSettings, announced_on: date) -> date:
    after_notice = banking_day_from(announced_on + timedelta(days=settings.notice_days))
    return max(after_notice, add_banking_days(banking_day_from(announced_on), Batch.LEAD_BANKING_DAYS))


def debits_due(settings: BankSettings, today: date) -> list[BatchItem]:
    """Unsaved, one per member."""
    mandates = Mandate.objects.in_force().exclude(member__left_on__lt=today)
    found, limits = (
        standings(Member.objects.filter(pk__in=mandates.values("member")), today),
        Thresholds.on(today),
    )
    due_on, in_arrears = collection_day(settings, today), _in_arrears()
    items = []
    for mandate in mandates.select_related("member").order_by("member"):
        standing = found[mandate.member_id]
        if not standing.needs_top_up(limits):
            continue
        item = BatchItem(
            member=mandate.member,
            purpose=BatchItem.Purpose.TOP_UP,
            mandate=mandate,
            name=mandate.holder,
            iban=mandate.iban,
            amount_ueur=mandate.top_up_ueur,
            sequence="RCUR" if mandate.last_collected_on else "FRST",
        )
        if standing.under_way_ueur:
            leave_out(item, _("Another debit is under way."))
        leave_out(item, _obstacle(mandate, settings, due_on, in_arrears))
        items.append(leave_out(item, account_flaw(item)))
    return items


def collectable_mandates(settings: BankSettings, today: date) -> dict[int, Mandate]:
    """By member id."""
    due_on, in_arrears = collection_day(settings, today), _in_arrears()
    return {
        mandate.member_id: mandate
        for mandate in Mandate.objects.in_force().select_related("member")
        if not _obstacle(mandate, settings, due_on, in_arrears)
    }


def _obstacle(mandate: Mandate, settings: BankSettings, due_on: date, in_arrears: set[int | None]) -> str:
    if mandate.has_lapsed(due_on):
        return _("The mandate has lapsed after 36 months without a debit.")
    if mandate.creditor_id != settings.creditor_id:
        return _("The mandate was signed for another creditor ID.")
    if mandate.member.by_post or not mandate.member.email:
        return _("The debit cannot be announced by e-mail.")
    if mandate.member_id in in_arrears:
        return _("The last debit came back, and nothing has been paid in since.")
    return ""


def _in_arrears() -> set[int | None]:
    """Trying again on the same mandate would only cost them another fee."""
    returned_on = {
        item.member_id: item.returned_by.day
        for item in last_came_back(Batch.Kind.DEBITS).values()
        if item.returned_by and item.mandate and not item.mandate.ended_at
    }
    top_ups = Posting.objects.filter(
        account__member__in=returned_on, account__kind=Account.Kind.MEMBER, entry__kind=Entry.Kind.TOP_UP
    )
    paid_on = dict(top_ups.values_list("account__member").annotate(Max("day")))
    return {member for member, day in returned_on.items() if paid_on.get(member, day) <= day}
