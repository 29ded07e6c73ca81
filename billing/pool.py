"""The members' pool (Mitgliederausgleichstopf): what is in it, and paying out of it."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum
from django.utils.translation import gettext as _

from accounts import ledger
from accounts.ledger import Due, Leg
from accounts.manual import checked_reason
from accounts.models import Account, Entry, Posting
from billing.taxes import tax_sums
from core import filestore
from core.days import Period
from core.errors import Refused
from core.formats import euros
from core.units import CENT, round_to, rounded_eur, split, to_millionths
from invoices.models import Document
from members.models import Community, Member, User
from tariffs.charges import Kind


@dataclass(frozen=True)
class Pool:
    """Only invoiced months count as paid in, so that nothing is paid out of days that may still change."""

    paid_in_eur: dict[int, Decimal]  # by member id
    tax_costs_eur: Decimal  # reverse charge and farmers' flat rate that the community cannot deduct
    paid_out_eur: Decimal

    @property
    def total_paid_in_eur(self) -> Decimal:
        return sum(self.paid_in_eur.values(), Decimal("0.00"))

    @property
    def surplus_eur(self) -> Decimal:
        return self.total_paid_in_eur - self.tax_costs_eur - self.paid_out_eur


def pool_of(community: Community) -> Pool:
    return pools_of([community])[community.pk]


def pools_of(communities: list[Community], before: date = date.max) -> dict[int, Pool]:
    accounts = Account.objects.filter(community__in=communities, kind=Account.Kind.POOL)
    documents = Document.objects.filter(
        community__in=accounts.values("community"), next=None, month__lt=before
    )
    paid_in: dict[int, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for document in documents.iterator(chunk_size=500):
        for line in document.content.statement.invoice.lines:
            if line.charge.kind is Kind.POOL:
                paid_in[document.community_id][document.member_id] += line.amount_eur
    payments = Posting.objects.filter(account__in=accounts, day__lt=before).exclude(
        entry__kind__in=Entry.OF_A_MONTH
    )
    paid_out = dict(payments.values_list("account__community").annotate(Sum("amount_ueur")))
    return {
        pk: Pool(dict(paid_in[pk]), sums.not_deductible_eur, rounded_eur(-paid_out.get(pk, 0)))
        for pk, sums in tax_sums(communities, Period(date.min, before)).items()
    }


@transaction.atomic
def pay_back(
    community: Community, amount_eur: Decimal, *, reason: str, on: date, user: User | None = None
) -> bool:
    """Share out part of the surplus among the members active on that day, by what each has paid in.

    Returns false if this very payment has been made already.
    """
    ledger.lock()
    pool = pool_of(community)
    active = set(community.participations.on(on).values_list("member", flat=True))
    weights = {
        member_id: to_millionths(paid)
        for member_id, paid in sorted(pool.paid_in_eur.items())
        if member_id in active and paid > 0
    }
    if not weights:
        raise Refused(_("No active member has paid into this pool."))
    cents = split(_cents(amount_eur), list(weights.values()))
    amounts = {
        Leg(Account.Kind.MEMBER, member_id): each for member_id, each in zip(weights, cents, strict=True)
    }
    return _pay(community, pool, Entry.Kind.POOL_PAYBACK, amounts, "", reason, on, user)


@transaction.atomic
def pay_from_pool(
    community: Community,
    amount_eur: Decimal,
    *,
    member: Member | None,
    reason: str,
    on: date,
    user: User | None = None,
) -> bool:
    """A bonus for a member or, without one, a further tax cost that the community is refunded."""
    ledger.lock()
    payee = Leg(Account.Kind.MEMBER, member.pk) if member else Leg(Account.Kind.FUNDS, None, community.pk)
    amounts = {payee: _cents(amount_eur)}
    return _pay(
        community,
        pool_of(community),
        Entry.Kind.POOL_PAYMENT,
        amounts,
        str(payee.member_id),
        reason,
        on,
        user,
    )


def _cents(amount_eur: Decimal) -> int:
    if amount_eur <= 0 or amount_eur != round_to(amount_eur, CENT):
        raise Refused(_("The amount must be positive, and in whole cents."))
    return int(amount_eur / CENT)


def _pay(
    community: Community,
    pool: Pool,
    kind: Entry.Kind,
    cents: dict[Leg, int],
    payee: str,
    reason: str,
    on: date,
    user: User | None,
) -> bool:
    reason = checked_reason(reason)
    total_eur = sum(cents.values()) * CENT
    request = filestore.digest(f"{total_eur}:{payee}:{reason}".encode())[:16]
    cause = f"{kind}:{community.pk}:{on}:{request}"
    if Entry.objects.filter(cause=cause).exists():
        return False
    if total_eur > pool.surplus_eur:
        raise Refused(_("The pool's surplus is only %(surplus)s.") % {"surplus": euros(pool.surplus_eur)})
    amounts = {leg: to_millionths(each * CENT) for leg, each in cents.items()}
    amounts[Leg(Account.Kind.POOL, None, community.pk)] = -to_millionths(total_eur)
    ledger.post([Due(cause, kind, on, amounts, community.pk, reason, user.pk if user else None)])
    return True
