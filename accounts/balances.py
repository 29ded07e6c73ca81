"""What stands on members' accounts."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import QuerySet

from accounts.models import Account


class Balance(NamedTuple):
    balance_ueur: int = 0
    blocked_ueur: int = 0

    @property
    def available_ueur(self) -> int:
        return self.balance_ueur - self.blocked_ueur


def balances(members: Iterable[int] | QuerySet) -> defaultdict[int, Balance]:
    """By member id; zero for a member who has no posting yet."""
    found: defaultdict[int, Balance] = defaultdict(Balance)
    accounts = Account.objects.filter(member__in=members).values_list("member", "kind", "balance_ueur")
    for member_id, kind, amount in accounts:
        if kind == Account.Kind.MEMBER:
            found[member_id] = found[member_id]._replace(balance_ueur=amount)
        elif kind == Account.Kind.BLOCKED:
            found[member_id] = found[member_id]._replace(blocked_ueur=amount)
    return found
