"""Who is owed a payout today, and why some of them cannot have it."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts.models import Account
from banking.models import BankSettings, Batch, BatchItem, PayoutRequest
from billing.guard.standing import Thresholds
from billing.models import CreditEpisode
from billing.payable import awaiting_invoice, payable, whole_cents
from billing.payments.checks import account_flaw, last_came_back, leave_out
from billing.payments.cover import covered
from billing.payments.shares import earnings
from billing.reach import reaches
from core.formats import ueur
from core.units import CENT, to_millionths
from members.models import Community, Member
from membership.models import Enrolment

Purpose = BatchItem.Purpose


def payouts_due(settings: BankSettings, today: date, named: Collection[int] = ()) -> list[BatchItem]:
    """Unsaved, one per payee. Members who are `named` by staff get all that can be paid."""
    items = [*_to_members(settings, today, named), *_to_communities_and_provider(settings, today)]
    came_back = last_came_back(Batch.Kind.PAYOUTS)
    for item in items:
        leave_out(item, account_flaw(item))
        last = came_back.get(item.party)
        is_unasked = item.member and item.purpose != Purpose.REQUEST
        if is_unasked and last and (last.iban, last.name) == (item.iban, item.name):
            leave_out(item, _("The last payout to this account came back."))
    return items


def _to(payee: Member | Community, purpose: str, amount_ueur: int) -> BatchItem:
    return BatchItem(
        member=payee if isinstance(payee, Member) else None,
        community=payee if isinstance(payee, Community) else None,
        purpose=purpose,
        name=payee.account_holder or payee.name[:70],
        iban=payee.iban,
        amount_ueur=amount_ueur,
    )


def _to_members(settings: BankSettings, today: date, named: Collection[int]) -> Iterator[BatchItem]:
    open_requests = PayoutRequest.objects.filter(state=PayoutRequest.State.OPEN)
    # Locked, so that a member cannot withdraw a request while it is being released.
    requests = {request.member_id: request for request in open_requests.select_for_update()}
    failed = _with_credit(Decimal(0)).filter(
        Q(pk__in=Enrolment.objects.filter(Q(refund_due=True) | Q(status="refunded")).values("member")),
        ~Q(pk__in=Enrolment.objects.exclude(status__in=Enrolment.CLOSED).values("member")),
        participations=None,
    )
    leavers = _with_credit(Decimal(0)).filter(left_on__lt=today)
    chosen = Q(pk__in=open_requests.values("member")) | Q(pk__in=named) | Q(pk__in=failed) | Q(pk__in=leavers)
    if settings.payout_threshold_eur is not None:
        cut_off = CreditEpisode.objects.filter(state__in=CreditEpisode.CUT_OFF).values("member")
        chosen |= Q(pk__in=_with_credit(settings.payout_threshold_eur).exclude(pk__in=cut_off))
    members = Member.objects.filter(chosen).order_by("pk")
    money, reach, keep_days = (
        payable(members, today),
        reaches(members, today),
        Thresholds.on(today).readmission,
    )
    failed_ids, uninvoiced = set(failed.values_list("pk", flat=True)), awaiting_invoice(leavers, today)

    for member in members:
        free_ueur = money[member.pk].amount_ueur
        if member.pk in requests or member.pk in named:
            item = _requested(member, requests.get(member.pk), free_ueur)
        elif member.pk in failed_ids:
            item = _to(member, Purpose.REFUND, free_ueur)
        elif member.left_on and member.left_on < today:
            item = _to(member, Purpose.FINAL, free_ueur)
            if member.pk in uninvoiced:
                leave_out(item, _("The last invoice is not issued yet."))
        else:
            # What stays must not set off the guard.
            threshold_ueur = to_millionths(settings.payout_threshold_eur or Decimal(0))
            kept_ueur = max(threshold_ueur, reach[member.pk].daily_cost_ueur * (keep_days + 1))
            item = _to(member, Purpose.REGULAR, whole_cents(free_ueur - kept_ueur))
            if not item.amount_ueur:
                continue
        yield item if item.amount_ueur else leave_out(item, money[member.pk].why_nothing)


def _with_credit(above_eur: Decimal) -> QuerySet[Member]:
    accounts = Account.objects.filter(
        kind=Account.Kind.MEMBER, balance_ueur__gte=to_millionths(above_eur + CENT)
    )
    return Member.objects.filter(pk__in=accounts.values("member"))


def _requested(member: Member, request: PayoutRequest | None, free_ueur: int) -> BatchItem:
    asked_ueur = (request and request.amount_ueur) or free_ueur
    item = _to(member, Purpose.REQUEST, min(asked_ueur, free_ueur))
    item.request = request
    if asked_ueur > free_ueur:
        item.note = _("Less than the %(amount)s asked for.") % {"amount": ueur(asked_ueur)}
    return item


def _to_communities_and_provider(settings: BankSettings, today: date) -> Iterator[BatchItem]:
    earned = earnings()
    shares = covered(earned, today)
    for community in Community.objects.filter(pk__in=[pk for pk in earned if earned[pk].share.own_ueur]):
        item = _to(community, Purpose.COMMUNITY, shares[community.pk].own_ueur)
        yield _noting_the_rest(item, earned[community.pk].share.own_ueur)
    if fees_ueur := sum(each.share.provider_ueur for each in earned.values()):
        item = BatchItem(
            purpose=Purpose.PROVIDER,
            name=settings.provider_name,
            iban=settings.provider_iban,
            amount_ueur=sum(each.provider_ueur for each in shares.values()),
            shares=[
                (pk, each.fees_ueur, each.fees_vat_ueur) for pk, each in shares.items() if each.provider_ueur
            ],
        )
        yield _noting_the_rest(item, fees_ueur)


def _noting_the_rest(item: BatchItem, earned_ueur: int) -> BatchItem:
    if rest_ueur := earned_ueur - item.amount_ueur:
        item.note = _(
            "%(amount)s is held back, since it would come out of members' credit. Look for debts, debits "
            "that can still be reclaimed, a community's loss, and bank charges or unassigned money out."
        ) % {"amount": ueur(rest_ueur)}
    return item if item.amount_ueur else leave_out(item, item.note)
