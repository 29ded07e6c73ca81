"""Posts the balances that members bring along. The money must lie in the bank account."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from accounts import ledger
from accounts.ledger import Due, Leg
from accounts.models import Account, Entry
from backoffice.memberlist.options import Notes
from backoffice.memberlist.reading import Row
from core.units import rounded_eur
from members.models import Member, User

FIELDS = ("opening_balance", "balance_on")
Wanted = Mapping[str, tuple[Row, dict[str, Any]]]


@dataclass(frozen=True)
class Openings:
    listed: int = 0
    posted: int = 0  # new or changed
    total_eur: Decimal = Decimal("0.00")  # of all that are listed


def check_days(wanted: Wanted, today: date, notes: Notes) -> None:
    for row, values in wanted.values():
        if values.get("balance_on", today) > today:
            notes.refuse(row.record, "balance_on", _("A balance cannot be dated in the future."))


def post_openings(wanted: Wanted, members: Mapping[str, Member], day: date, user: User | None) -> Openings:
    dues, total_ueur = [], 0
    for number, (_row, values) in wanted.items():
        if (amount := values.get("opening_balance")) is None:
            continue
        member_id = members[number].pk
        amounts = {Leg(Account.Kind.MEMBER, member_id): amount, Leg(Account.Kind.BANK): -amount}
        on = values.get("balance_on", day)
        dues.append(
            Due(f"opening:{member_id}", Entry.Kind.OPENING, on, amounts, user_id=user.pk if user else None)
        )
        total_ueur += amount
    return Openings(len(dues), ledger.post(dues), rounded_eur(total_ueur)) if dues else Openings()
