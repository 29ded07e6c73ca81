"""The only way into the ledger: say what is due for a cause, and the difference is posted.

A first run, a rerun and a correction are therefore the same call.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django.db import connection, transaction
from django.db.models import Max, Q, Sum

from accounts.models import Account, Entry, Posting
from core import locks
from core.bulk import insert_objects, insert_rows

# Well under SQLite's limit on the parameters of one query.
_CAUSES_AT_ONCE = 10_000


class Leg(NamedTuple):
    """An account by kind and owner, and the metering point that the amount is about."""

    kind: str
    member_id: int | None = None
    community_id: int | None = None
    point_id: int | None = None


@dataclass(frozen=True)
class Due:
    """All that should stand in the ledger for one cause, in millionths of a euro that sum to zero."""

    cause: str
    kind: Entry.Kind
    day: date
    amounts: Mapping[Leg, int]
    community_id: int | None = None
    text: str = ""
    user_id: int | None = None


def lock() -> None:
    """Hold the ledger until commit. Take it after the locks on community days, and before any other.

    One writer at a time cannot deadlock over accounts, and entry ids rise in the order of their commits.
    """
    locks.lock("ledger")


def last_entry_id() -> int:
    return Entry.objects.aggregate(last=Max("id"))["last"] or 0


@transaction.atomic
def post(dues: Sequence[Due]) -> int:
    """Bring the ledger to what is due for each cause. Returns the number of entries that this took."""
    for due in dues:
        if sum(due.amounts.values()):
            raise ValueError(f"the entry for {due.cause} does not balance")
    if len({due.cause for due in dues}) != len(dues):
        raise ValueError("a cause is named twice")
    lock()
    return sum(_post(dues[start : start + _CAUSES_AT_ONCE]) for start in range(0, len(dues), _CAUSES_AT_ONCE))


def _post(dues: Sequence[Due]) -> int:
    causes = [due.cause for due in dues]
    revisions = Counter(Entry.objects.filter(cause__in=causes).values_list("cause", flat=True))
    posted = _posted(list(revisions))
    differences = [
        (due, amounts) for due in dues if (amounts := difference(due.amounts, posted.get(due.cause, {})))
    ]
    if not differences:
        return 0

    account_ids = _account_ids({leg[:3] for _due, amounts in differences for leg in amounts})
    earlier = last_entry_id()
    insert_objects(
        [
            Entry(
                cause=due.cause,
                revision=revisions[due.cause] + 1,
                kind=due.kind,
                day=due.day,
                community_id=due.community_id,
                text=due.text,
                recorded_by_id=due.user_id,
            )
            for due, _amounts in differences
        ]
    )
    entry_ids = dict(Entry.objects.filter(id__gt=earlier).values_list("cause", "id"))
    insert_rows(
        Posting,
        ["entry", "account", "day", "point", "amount_ueur"],
        (
            (entry_ids[due.cause], account_ids[leg[:3]], due.day, leg.point_id, amount)
            for due, amounts in differences
            for leg, amount in amounts.items()
        ),
    )
    _add_to_balances(after_entry_id=earlier)
    return len(differences)


def difference(due: Mapping[Leg, int], posted: Mapping[Leg, int]) -> dict[Leg, int]:
    """`due` minus `posted`, without the legs that come to zero."""
    amounts = dict(due)
    for leg, amount in posted.items():
        amounts[leg] = amounts.get(leg, 0) - amount
    return {leg: amount for leg, amount in amounts.items() if amount}


def _posted(causes: list[str]) -> dict[str, dict[Leg, int]]:
    rows = (
        Posting.objects.filter(entry__cause__in=causes)
        .values_list("entry__cause", "account__kind", "account__member", "account__community", "point")
        .annotate(Sum("amount_ueur"))
    )
    posted: dict[str, dict[Leg, int]] = defaultdict(dict)
    for cause, kind, member_id, community_id, point_id, amount in rows:
        posted[cause][Leg(kind, member_id, community_id, point_id)] = amount
    return posted


def _account_ids(keys: Iterable[tuple]) -> dict[tuple, int]:
    """Ids by kind, member and community. Accounts are opened on their first posting."""
    keys = set(keys)
    accounts = Account.objects.filter(
        Q(member__in={member_id for _kind, member_id, _community_id in keys if member_id})
        | Q(community__in={community_id for _kind, _member_id, community_id in keys if community_id})
        | Q(member=None, community=None)
    ).values_list("kind", "member", "community", "id")
    ids: dict[tuple, int] = {row[:3]: row[3] for row in accounts}
    if new := keys - ids.keys():
        rows = sorted(((*key, 0) for key in new), key=str)
        insert_rows(Account, ["kind", "member", "community", "balance_ueur"], rows)
        ids = {row[:3]: row[3] for row in accounts.all()}
    return ids


def _add_to_balances(after_entry_id: int) -> None:
    # The unary plus keeps SQLite from walking all postings in the order of their accounts.
    with connection.cursor() as cursor:
        cursor.execute(
            """
            UPDATE accounts_account SET balance_ueur = balance_ueur + moved.amount
            FROM (
                SELECT +account_id AS account_id, SUM(amount_ueur) AS amount FROM accounts_posting
                WHERE entry_id > %s GROUP BY 1
            ) AS moved
            WHERE accounts_account.id = moved.account_id
            """,
            [after_entry_id],
        )
