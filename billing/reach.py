"""How many days a member's credit will last."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Count, Min, Q, QuerySet, Sum

from accounts.balances import Balance, balances
from accounts.models import Account, Entry, Posting
from billing.models import BillingMonth, DayCharge
from core.units import MILLION, divide

LOOK_BACK_DAYS = 30
_LONGEST_MONTH = 31
_ORDER_STEP_EUR = 5

Members = Collection[int] | QuerySet


@dataclass(frozen=True)
class Reach:
    balance: Balance = field(default_factory=Balance)
    unposted_ueur: int = 0  # previews; positive is the member's credit
    cost_ueur: int = 0  # net, of all the days with data
    days_with_data: int = 0

    @property
    def left_ueur(self) -> int:
        """What is available once the previews are posted."""
        return self.balance.available_ueur + self.unposted_ueur

    @property
    def daily_cost_ueur(self) -> int:
        """Negative for a member who earns more than they spend."""
        return divide(self.cost_ueur, self.days_with_data) if self.days_with_data else 0

    @property
    def days(self) -> int | None:
        """The whole days that are paid for. None is endless, and can go with a debt."""
        if self.cost_ueur <= 0:
            return None
        return max(self.left_ueur, 0) * self.days_with_data // self.cost_ueur

    @property
    def standing_order_eur(self) -> Decimal:
        """A round monthly amount that covers the cost, or zero."""
        steps = -(-max(self.daily_cost_ueur, 0) * _LONGEST_MONTH // (_ORDER_STEP_EUR * MILLION))
        return Decimal(steps * _ORDER_STEP_EUR)


def reaches(members: Members, today: date) -> defaultdict[int, Reach]:
    """By member id, in five queries. Pass many members as a queryset."""
    standing, unposted = balances(members), _unposted(members)
    recent = (
        DayCharge.objects.filter(
            member__in=members,
            day__gte=today - timedelta(days=LOOK_BACK_DAYS),
            day__lt=today,
            terms__isnull=False,
        )
        # These days' cost is not known yet, and would pull the mean down.
        .exclude(Q(state=DayCharge.State.MISSING) | Q(state=DayCharge.State.WAITING, shared_ukwh=0))
        .values_list("member")
        .annotate(Sum("amount_ueur"), Count("day", distinct=True))
    )
    costs = {member_id: (-amount, days) for member_id, amount, days in recent}
    return defaultdict(
        Reach,
        {
            member_id: Reach(standing[member_id], unposted[member_id], *costs.get(member_id, (0, 0)))
            for member_id in {*standing, *unposted, *costs}
        },
    )


def _unposted(members: Members) -> Counter[int]:
    """All days that are not posted daily, less what month closes have posted for them."""
    # A closed month has no such days left, which spares reading years of history.
    since = BillingMonth.objects.filter(is_closed=False).aggregate(month=Min("month"))["month"] or date.max
    previews = DayCharge.objects.filter(member__in=members, day__gte=since).exclude(
        state=DayCharge.State.POSTED
    )
    closed = Posting.objects.filter(
        account__member__in=members,
        account__kind=Account.Kind.MEMBER,
        day__gte=since,
        entry__kind=Entry.Kind.MONTHLY,
    )
    amounts = Counter(dict(previews.values_list("member").annotate(Sum("amount_ueur"))))
    amounts.subtract(dict(closed.values_list("account__member").annotate(Sum("amount_ueur"))))
    return amounts
