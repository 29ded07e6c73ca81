"""What staff decide about enrolments and branch clubs. Each decision moves the enrolments on."""

from collections.abc import Collection, Iterable
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import translation
from django.utils.translation import gettext as _

from accounts import ledger
from accounts.balances import balances
from accounts.manual import post_manually
from core import formats, history
from core.days import ONE_DAY
from core.errors import Refused, refuse_all
from core.units import rounded_eur
from members.models import Association, Community, Member, User
from membership import grid, mails, spans
from membership.changes import check_factor, check_share
from membership.data import Package
from membership.enrolments import advance
from membership.models import Enrolment, GridRequest
from membership.setup import lock, package_of
from meteringpoints.models import MOST_NOTICE_MONTHS
from tariffs.models import Tariff

Status = Enrolment.Status
MOST_RID = 999


@transaction.atomic
def admit(
    enrolment: Enrolment,
    *,
    today: date,
    user: User | None = None,
    community: Community | None = None,
    tariff: Tariff | None = None,
    factor: int | None = None,
    static_share_percent: Decimal | None = None,
    notice_months: int | None = None,
    within: Collection[int] | None = None,
) -> None:
    """Admit the point in all packages that it waits for; the terms given are this enrolment's.

    It still waits for whatever else it lacks, which `enrolment.status` and `.holds` then say.
    `within` limits the decision to the communities with these ids.
    """
    of_point = _waiting_with(enrolment, within)
    _check_terms(enrolment, community, tariff, factor, static_share_percent, notice_months)
    terms = {
        "community": community,
        "tariff": tariff,
        "factor": factor,
        "static_share_percent": static_share_percent,
        "notice_months": notice_months,
    }
    history.update(
        of_point.filter(pk=enrolment.pk), **{key: value for key, value in terms.items() if value is not None}
    )
    history.update(of_point, admitted_on=today, decided_by=user)
    _move_on(enrolment, today)


@transaction.atomic
def record_side_agreement(
    enrolment: Enrolment, signed_on: date, *, today: date, within: Collection[int] | None = None
) -> None:
    history.update(_waiting_with(enrolment, within), side_agreement_on=signed_on)
    _move_on(enrolment, today)


@transaction.atomic
def assign_rid(enrolment: Enrolment, rid: int, *, today: date) -> None:
    _check_rid(rid)
    of_point = _waiting_with(enrolment)
    history.update(of_point, rid=rid)
    history.update(of_point.filter(package=Package.REGIONAL), community=None)
    _move_on(enrolment, today)


@transaction.atomic
def refuse(enrolments: Iterable[Enrolment], reason: str, *, today: date, user: User | None = None) -> None:
    """Taking part is impossible; the member is mailed the reason.

    If nothing else is left to a member who never took part, their enrolments get `refund_due`.
    """
    if not reason.strip():
        raise Refused(_("Give the reason; the member will read it."))
    lock()
    refused: dict[Member, list[Enrolment]] = {}
    for enrolment in enrolments:
        if close(enrolment, Status.REFUSED, today):
            enrolment.reason, enrolment.decided_by = reason.strip(), user
            enrolment.save()
            refused.setdefault(enrolment.member, []).append(enrolment)
    for member, own in refused.items():
        advance(member, today)
        own[0].refresh_from_db()
        mails.refused(own)


def close(enrolment: Enrolment, status: str, today: date) -> bool:
    """End an enrolment that is not taking part. False if it was closed before. The caller holds the lock."""
    for request in grid.pending(enrolment=enrolment, kind=GridRequest.Kind.REGISTER):
        grid.withdraw(request)
    enrolment.refresh_from_db()
    if enrolment.status in Enrolment.CLOSED:
        return False
    if enrolment.status == Status.ACTIVE:
        raise Refused(_("This metering point takes part already. It leaves by notice."))
    enrolment.status, enrolment.holds = status, []
    enrolment.save()
    # Only one that got as far as the grid operator has taken a part of the factor.
    if enrolment.grid_requests.exists():
        grid.raise_remaining_factor(enrolment, today + ONE_DAY)
    spans.note_leaving(enrolment.member)
    return True


@transaction.atomic
def mark_refunded(member: Member) -> None:
    """The money has gone back. This posts nothing."""
    lock()
    history.update(member.enrolments.filter(refund_due=True), refund_due=False, status=Status.REFUNDED)


@transaction.atomic
def record_refund(member: Member, amount_eur: Decimal, day: date, *, user: User | None = None) -> None:
    """Post the transfer that has paid the whole balance back. A second call changes nothing."""
    lock()
    ledger.lock()
    if not (refused := member.enrolments.filter(refund_due=True).last()):
        return
    balance_eur = max(rounded_eur(balances([member.pk])[member.pk].balance_ueur), Decimal(0))
    if amount_eur != balance_eur:
        cause = _("The refund has to be the whole balance, which is %(amount)s.")
        raise Refused(cause % {"amount": formats.euros(balance_eur)})
    if amount_eur:
        with translation.override("de"):
            reason = _("Refund of the top-up")
        key = f"refund:{refused.pk}"
        post_manually(member, -amount_eur, funds_of=None, day=day, reason=reason, user=user, key=key)
    mark_refunded(member)


@transaction.atomic
def start_club(community: Community, *, today: date) -> None:
    """The points on its waiting list follow."""
    lock()
    if not community.vat_statuses.exists():
        raise Refused(_("“%(community)s” needs a VAT status before it starts.") % {"community": community})
    community.is_active = True
    community.save(update_fields=["is_active"])
    waiting = Enrolment.objects.filter(status__in=Enrolment.WAITING)
    of_club = waiting.filter(community=community) | waiting.filter(community=None, rid=community.rid)
    for member in Member.objects.filter(pk__in=of_club.values("member")).order_by("pk"):
        advance(member, today)


@transaction.atomic
def create_clubs(association: Association, grid_operator: str, count: int) -> list[Community]:
    """Create those of RID-1 to RID-`count` that are missing, at the association's address and not started."""
    _check_rid(count)
    lock()
    grid_operator = grid_operator.strip().upper()
    known = set(Community.objects.filter(grid_operator=grid_operator).values_list("rid", flat=True))
    codes = {code.lower() for code in Community.objects.values_list("code", flat=True)}
    clubs = []
    for rid in sorted(set(range(1, count + 1)) - known):
        code = f"{association.code[:22]}-rid-{rid}"
        if code.lower() in codes:
            code = f"{association.code[:17]}-{grid_operator.lower()}-{rid}"
        club = Community(
            code=code,
            name=f"{association.name[:190]} RID-{rid}",
            kind=Community.Kind.EEG,
            association=association,
            grid_operator=grid_operator,
            rid=rid,
            is_active=False,
            **{name: getattr(association, name) for name in ("street", "postcode", "town", "email", "phone")},
        )
        try:
            club.full_clean()
        except ValidationError as invalid:
            refuse_all(invalid.messages)
        club.save()
        clubs.append(club)
    return clubs


def _waiting_with(enrolment: Enrolment, within: Collection[int] | None = None) -> QuerySet[Enrolment]:
    """The member's waiting enrolments of this point."""
    lock()
    same = Enrolment.objects.filter(member=enrolment.member_id, point=enrolment.point_id)
    if same.filter(pk=enrolment.pk, status__in=Enrolment.CLOSED).exists():
        raise Refused(_("This enrolment is closed."))
    waiting = same.filter(status__in=Enrolment.WAITING)
    return waiting if within is None else waiting.filter(community__in=within)


def _move_on(enrolment: Enrolment, today: date) -> None:
    advance(enrolment.member, today)
    enrolment.refresh_from_db()


def _check_rid(rid: int) -> None:
    if not 1 <= rid <= MOST_RID:
        raise Refused(_("A RID is a number from 1 to %(most)d.") % {"most": MOST_RID})


def _check_terms(
    enrolment: Enrolment,
    community: Community | None,
    tariff: Tariff | None,
    factor: int | None,
    static_share_percent: Decimal | None,
    notice_months: int | None,
) -> None:
    if community and package_of(community) != enrolment.package:
        raise Refused(_("“%(community)s” does not belong to this package.") % {"community": community})
    others = Enrolment.objects.filter(member=enrolment.member_id, point=enrolment.point_id).exclude(
        pk=enrolment.pk
    )
    if community and others.filter(community=community).exclude(status__in=Enrolment.CLOSED).exists():
        raise Refused(_("The member has this metering point in this package already."))
    if tariff and (tariff.side == Tariff.Side.PRODUCER) != enrolment.data.feeds_in:
        raise Refused(_("This tariff is not offered for this metering point."))
    if factor is not None:
        check_factor(factor)
    if static_share_percent is not None:
        check_share(static_share_percent)
    if notice_months is not None and not 0 <= notice_months <= MOST_NOTICE_MONTHS:
        raise Refused(
            _("An agreed notice period has at most %(most)d months.") % {"most": MOST_NOTICE_MONTHS}
        )
