"""Staff's change of a member's details."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from banking.bankaccounts import change_bank_account
from core.errors import Refused
from members.models import Member
from staff.scope import Scope
from staff.sharing import require_whole_member

_BANK_ACCOUNT = ("iban", "account_holder")


@transaction.atomic
def edit_member(scope: Scope, member: Member, values: Mapping[str, Any], *, now: datetime) -> None:
    """Store these checked values of the member's fields, and no others."""
    if member.erased_at:
        raise Refused(_("This member's data has been erased."))
    require_whole_member(scope, member)
    for name, value in values.items():
        setattr(member, name, value)
    if any(name in values for name in _BANK_ACCOUNT):
        # First, so that the notice of a new account goes to the address that the member had.
        change_bank_account(member, member.iban, member.account_holder, now=now)
    member.save(update_fields=[name for name in values if name not in _BANK_ACCOUNT])
