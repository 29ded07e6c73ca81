"""Reports that add up the ledger. They keep its millionths, so that they balance exactly."""

from collections import Counter

from django.db.models import Q, Sum
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from accounts.models import Account, Entry, Posting
from banking.statements.balances import last_statements
from billing.reports.communities import community_column
from billing.reports.table import Column, Communities, Sheet, eur, listed
from core import formats
from core.days import Period
from core.units import from_millionths

_SHOWN_APART = ("service_fees", "pool", "bank", "suspense", "in_transit")


def _sum(condition: Q | None = None) -> Sum:
    return Sum("amount_ueur", filter=condition, default=0)


def service_fees(chosen: Communities, period: Period) -> Sheet:
    communities = listed(chosen)
    within, billed = Q(day__gte=period.start), Q(entry__kind__in=Entry.OF_A_MONTH)
    postings = Posting.objects.filter(
        account__community__in=communities, account__kind=Account.Kind.SERVICE_FEES, day__lt=period.end
    )
    sums = {
        community_id: (opening, charged, opening + charged - owed, owed)
        for community_id, opening, charged, owed in postings.values_list("account__community").annotate(
            opening=_sum(~within), charged=_sum(within & billed), owed=_sum()
        )
    }
    columns = [
        community_column(),
        eur("opening", _("Owed at the start")),
        eur("charged", _("Charged to members")),
        eur("paid", _("Paid to the provider")),
        eur("owed", _("Owed at the end")),
    ]
    rows = ((each.code, *map(from_millionths, sums.get(each.pk, (0, 0, 0, 0)))) for each in communities)
    return Sheet.of(columns, rows)


def trial_balance(chosen: Communities, period: Period) -> Sheet:
    """A line per kind of account. Whole entries are chosen, so any choice of communities balances."""
    postings = Posting.objects.filter(day__lt=period.end)
    if chosen is not None:
        postings = postings.filter(entry__community__in=chosen)
    within = Q(day__gte=period.start)
    sums = {
        kind: (opening, -debit, credit, opening + debit + credit)
        for kind, opening, debit, credit in postings.values_list("account__kind").annotate(
            opening=_sum(~within),
            debit=_sum(within & Q(amount_ueur__lt=0)),
            credit=_sum(within & Q(amount_ueur__gt=0)),
        )
    }
    names = {kind.value: capfirst(str(kind.label)) for kind in Account.Kind}
    names[Account.Kind.MEMBER] = _("All members' accounts")
    columns = [
        Column("account", capfirst(_("account")), choices=names),
        eur("opening", _("Balance brought forward")),
        eur("debit", _("Debit side")),
        eur("credit", _("Credit side")),
        eur("closing", _("Balance carried forward")),
    ]
    return Sheet.of(columns, ((kind, *map(from_millionths, sums[kind])) for kind in names if kind in sums))


def members_money(_all: Communities, period: Period) -> Sheet:
    counted = Posting.objects.filter(day__lt=period.end).exclude(
        account__kind__in=[Account.Kind.BLOCKED, Account.Kind.BLOCKED_TOTAL]
    )
    amounts: Counter[str] = Counter()
    accounts = counted.values_list("account__kind", "account__community", "account__member")
    for kind, community_id, _member_id, balance in accounts.annotate(balance=_sum()):
        if kind == Account.Kind.MEMBER:
            amounts["members_credit" if balance > 0 else "members_debt"] += balance
        elif kind in _SHOWN_APART:
            amounts[kind] += balance
        else:
            amounts["communities" if community_id else "other"] += balance
    bank = -amounts.pop(Account.Kind.BANK, 0)
    owed = amounts.total()
    amounts.update(owed=owed, bank=bank, difference=bank - owed)
    names = {
        "members_credit": _("Members' credit, with the blocked reserve"),
        "members_debt": _("Members' debts"),
        "communities": _("Owed to the communities, with their taxes"),
        "service_fees": capfirst(_("service fees owed to the IT provider")),
        "pool": capfirst(_("members' pool")),
        **({"suspense": capfirst(_("suspense account"))} if amounts["suspense"] else {}),
        **({"in_transit": capfirst(_("payouts under way"))} if amounts["in_transit"] else {}),
        **({"other": _("Other accounts of the operator")} if amounts["other"] else {}),
        "owed": _("Owed in all"),
        "bank": _("Bank account by the books"),
        "difference": _("Bank less what is owed"),
    }
    if statements := last_statements(before=period.end):
        for each in statements:
            amounts[f"statement:{each.iban}"] = each.closing_ueur or 0
            words = {"iban": each.iban, "day": each.last_day and formats.day(each.last_day)}
            names[f"statement:{each.iban}"] = _("%(iban)s by the statement of %(day)s") % words
        amounts["unexplained"] = sum(each.closing_ueur or 0 for each in statements) - bank
        names["unexplained"] = _("Statements less the bank account by the books")
    columns = [
        Column("item", _("Item of the books"), choices=names),
        eur("amount", capfirst(_("amount")), adds_up=False),
    ]
    return Sheet.of(columns, ((item, from_millionths(amounts[item])) for item in names))
