"""Cuts the shares of communities and provider to the money that is there beside the members' own."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date

from django.db.models import Q, Sum

from accounts.models import Account
from banking.statements.assigning import OPERATOR_ACCOUNTS, waiting_lines
from billing.payable import reclaimable_debits, whole_cents
from billing.payments.shares import Earnings, Share
from core.units import CENT_UEUR, split
from invoices.models import Document
from meteringpoints.models import Participation


def covered(earned: Mapping[int, Earnings], today: date) -> dict[int, Share]:
    """By community id. Once all of it is paid, the bank still holds every member's credit and the pools.

    A community bears what its own members have not paid. Any gap that is left is shared by all.
    """
    unpaid = _unpaid_by_community(today)
    room = {pk: each.books_ueur - unpaid[pk] for pk, each in earned.items()}
    amounts = [min(each.share.total_ueur, whole_cents(room[pk])) for pk, each in earned.items()]
    free_ueur = sum(each.books_ueur for each in earned.values()) - unpaid.total() + _operators_ueur()
    amounts = _at_most(whole_cents(free_ueur), amounts)
    return {pk: _cut(each.share, amount) for (pk, each), amount in zip(earned.items(), amounts, strict=True)}


def _at_most(limit_ueur: int, amounts: list[int]) -> list[int]:
    if sum(amounts) <= limit_ueur:
        return amounts
    return [cents * CENT_UEUR for cents in split(limit_ueur // CENT_UEUR, amounts)]


def _cut(share: Share, amount_ueur: int) -> Share:
    """The provider comes first, since its fee is the community's debt."""
    fees, vat = _at_most(amount_ueur, [share.fees_ueur, share.fees_vat_ueur])
    return Share(amount_ueur - fees - vat, fees, vat)


def _operators_ueur() -> int:
    """Its own funds less bank charges, and less whatever has left the bank without being assigned."""
    own = Account.objects.filter(kind__in=OPERATOR_ACCOUNTS, member=None, community=None)
    gone = waiting_lines().filter(amount_ueur__lt=0)
    return (
        own.aggregate(total=Sum("balance_ueur", default=0))["total"]
        + gone.aggregate(total=Sum("amount_ueur", default=0))["total"]
    )


def _unpaid_by_community(today: date) -> Counter[int | None]:
    """Members' debts, counting as unpaid the debits that can still be reclaimed."""
    debits = reclaimable_debits(today)
    reclaimable = dict(debits.order_by().values_list("member").annotate(Sum("amount_ueur")))
    accounts = Account.objects.filter(
        Q(balance_ueur__lt=0) | Q(member__in=debits.values("member")), kind=Account.Kind.MEMBER
    )
    debtors = accounts.values("member")
    # A debt is split by what each community has invoiced, and before the first invoice equally.
    invoiced: dict[int, dict[int | None, int]] = defaultdict(dict)
    documents = Document.objects.filter(member__in=debtors).order_by("community")
    for member_id, pk, total in documents.values_list("member", "community").annotate(Sum("total_ueur")):
        if total > 0:
            invoiced[member_id][pk] = total
    joined: dict[int, dict[int | None, int]] = defaultdict(dict)
    participations = Participation.objects.filter(member__in=debtors).order_by("community")
    for member_id, pk in participations.values_list("member", "community"):
        joined[member_id][pk] = 1

    unpaid: Counter[int | None] = Counter()
    for member_id, balance in accounts.values_list("member", "balance_ueur"):
        weights = invoiced[member_id] or joined[member_id] or {None: 1}
        debt_ueur = max(reclaimable.get(member_id, 0) - balance, 0)
        unpaid.update(dict(zip(weights, split(debt_ueur, list(weights.values())), strict=True)))
    return unpaid
