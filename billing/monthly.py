"""Posts the days of sheets that are paid monthly."""

from collections.abc import Collection

from accounts import ledger
from accounts.models import Entry
from billing.amounts import Legs, book_day
from billing.models import Closing, DayCharge, StoredTerms
from core.days import Period


def post_monthly(community_id: int, month: Period, member_ids: Collection[int]) -> None:
    legs = {member_id: Legs(community_id) for member_id in member_ids}
    charges = DayCharge.objects.filter(
        community=community_id, day__range=(month.start, month.last_day), state=DayCharge.State.MONTHLY
    )
    rows = list(
        charges.filter(member__in=legs).values_list(
            "terms", "member", "point", "day", "shared_ukwh", "gifted_ukwh"
        )
    )
    stored = StoredTerms.objects.in_bulk({row[0] for row in rows})
    for terms_id, member_id, point_id, day, shared_ukwh, gifted_ukwh in rows:
        books = book_day(stored[terms_id].terms, day, shared_ukwh, gifted_ukwh)
        legs[member_id].add(books, member_id, point_id)
    ledger.post([month_due(Entry.Kind.MONTHLY, month, member_id, each) for member_id, each in legs.items()])


def keep_monthly_posted(community_id: int, month: Period) -> None:
    """Once a member's month is invoiced, its days follow every change, like those that are paid daily.

    Otherwise a day that turns from monthly to daily would stand on the account twice until the next close.
    """
    invoiced = Closing.objects.filter(community=community_id, month=month.start)
    post_monthly(community_id, month, list(invoiced.values_list("member", flat=True)))


def month_due(kind: Entry.Kind, month: Period, member_id: int, legs: Legs) -> ledger.Due:
    cause = f"{kind}:{legs.community_id}:{month.start:%Y-%m}:{member_id}"
    return ledger.Due(cause, kind, month.last_day, legs, legs.community_id)
