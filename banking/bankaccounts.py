"""A member's own change of their bank account."""

from datetime import datetime

from django.db import transaction

from banking.mandates import mandate_of, revoke_mandate
from members.mail import queue_mail
from members.models import Member


@transaction.atomic
def change_bank_account(member: Member, iban: str, holder: str, *, now: datetime) -> bool:
    """False if nothing differs. Payouts follow the account, so the member is told of every change."""
    member = Member.objects.select_for_update(no_key=True).get(pk=member.pk)
    if (iban, holder) == (member.iban, member.account_holder):
        return False
    is_new, had_mandate = iban != member.iban, mandate_of(member) is not None
    member.iban, member.account_holder = iban, holder
    member.save(update_fields=["iban", "account_holder"])
    if is_new:
        # A consent from the application is for the old account too, even if no mandate came of it.
        revoke_mandate(member)
    queue_mail(
        f"bank-account:{member.pk}:{now.isoformat()}",
        member.email or (member.user.email if member.user else ""),
        "bank_account_changed",
        {"iban_end": iban[-4:], "holder": holder, "mandate_ended": is_new and had_mandate},
        member,
    )
    return True
