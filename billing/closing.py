"""Month close: brings each member's documents, and the ledger's cents, to what the settled days come to."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts import ledger
from allocation.findings import accept_mismatches
from billing.membermonth import load_member_months
from billing.models import Closing
from billing.monthly import post_monthly
from billing.reserve import keep_released
from billing.settlement import note_month, settle
from billing.taxes import turnovers
from billing.waiting import MISMATCH, Wait, holds
from billing.wishedgifts import fulfil_wishes
from core.bulk import insert_rows
from core.days import Period
from core.errors import Refused
from core.progress import Progress, no_progress
from invoices.content import Kind
from invoices.corrections import what_changed
from invoices.issuing import Draft, issue
from invoices.mailing import withhold_documents
from invoices.models import Document
from members.models import Community, Member, User
from meteringpoints.models import CommunityDay, Participation, TaxStatus
from tariffs.charges import Tax

MEMBERS_AT_ONCE = 1_000


@dataclass
class Closed:
    issued: list[Document] = field(default_factory=list)
    held: list[Wait] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def communities_to_close(month: Period) -> QuerySet[Community]:
    return Community.objects.filter(
        Q(pk__in=Participation.objects.overlapping(month).values("community"))
        | Q(pk__in=Closing.objects.filter(month=month.start).values("community"))
    )


def close_months(
    communities: Sequence[Community], month: Period, *, progress: Progress = no_progress, **options: Any
) -> Closed:
    """`close_month` for each community, with its options, in a transaction each."""
    closed = Closed()
    for done, community in enumerate(communities, 1):
        result = close_month(community, month, **options)
        closed.issued += result.issued
        closed.held += result.held
        closed.warnings += result.warnings
        progress(done, len(communities))
    return closed


def close_month(
    community: Community,
    month: Period,
    *,
    today: date,
    accept_reason: str | None = None,
    user: User | None = None,
    dry_run: bool = False,
    no_mail: bool = False,
) -> Closed:
    """Settle, then issue the invoices and corrections that are due. A dry run undoes all of it again.

    `accept_reason` accepts the month's mismatches. Missing, provisional and implausible values need a
    decision of their own.
    """
    if month.end > today:
        raise Refused(_("%(month)s is not over yet.") % {"month": f"{month.start:%Y-%m}"})
    if not dry_run:
        fulfil_wishes()
        settle(today=today, community=community, period=month)  # in short transactions of its own
    with transaction.atomic():
        _lock_days(community, month)
        settle(today=today, community=community, period=month)
        if accept_reason is not None:
            accept_mismatches(community, month, reason=accept_reason, user=user)
            settle(today=today, community=community, period=month)
        closed = _close(community, month, today)
        if no_mail:
            withhold_documents(community.documents.filter(month=month.start))
        transaction.set_rollback(dry_run)
    return closed


def _lock_days(community: Community, month: Period) -> None:
    """Until commit, no import or edit can mark a day of this month, and no second close can start."""
    # One statement creates the days for which nothing was delivered and locks the others, in their order.
    CommunityDay.objects.bulk_create(
        [CommunityDay(community=community, day=day) for day in month],
        update_conflicts=True,
        unique_fields=["community", "day"],
        update_fields=["day"],
    )


def _close(community: Community, month: Period, today: date) -> Closed:
    closed = Closed(held=holds(community, month))
    if not any(wait.cause == MISMATCH for wait in closed.held):
        held_back = {wait.member.pk for wait in closed.held}
        members = [member for member in _members(community, month) if member.pk not in held_back]
        for start in range(0, len(members), MEMBERS_AT_ONCE):
            closed.issued += _invoice(community, month, members[start : start + MEMBERS_AT_ONCE], today)
    if not community.uid and any(document.vat_ueur for document in closed.issued):
        closed.warnings.append(
            _("%(community)s charges VAT but has no UID, which its invoices must show.")
            % {"community": community.code}
        )
    closed.warnings += _reverse_charge_warnings(community, month, closed.issued)
    closed.warnings += filter(None, (each.warning for each in turnovers([community], month.start.year)))
    note_month(community.pk, month, is_closed=not closed.held, was_tried=True)
    return closed


def _reverse_charge_warnings(community: Community, month: Period, issued: list[Document]) -> list[str]:
    plants = community.participations.overlapping(month).filter(
        point__tax_statuses__status=TaxStatus.Status.BUSINESS
    )
    businesses = set(plants.values_list("member", flat=True))
    return [
        _(
            "The reverse-charge credit for member %(member)s must show both UIDs, and one is missing. "
            "Enter it, then reissue the document."
        )
        % {"member": document.member}
        for document in issued
        if document.member_id in businesses
        and not (community.uid and document.member.uid)
        and any(line.charge.tax is Tax.REVERSE_CHARGE for line in document.content.statement.credit.lines)
    ]


def _members(community: Community, month: Period) -> list[Member]:
    """Those who took part, and those who were invoiced as if they had, in the order of their numbers."""
    members = Member.objects.filter(
        Q(pk__in=community.participations.overlapping(month).values("member"))
        | Q(pk__in=Closing.objects.filter(community=community, month=month.start).values("member"))
    )
    return sorted(members, key=lambda member: (len(member.number), member.number))


def _invoice(community: Community, month: Period, members: Sequence[Member], today: date) -> list[Document]:
    member_months = load_member_months(community, month, members)
    post_monthly(community.pk, month, [member.pk for member in members])
    ledger.post([each.rounding() for each in member_months])
    keep_released(community.pk, month.start.year)

    standing = {
        document.member_id: document
        for document in community.documents.filter(
            month=month.start, member__in=members, kind__in=[Kind.INVOICE, Kind.CORRECTION], next=None
        )
    }
    drafts = []
    for each in member_months:
        previous = standing.get(each.member.pk)
        if previous is None:
            drafts.append(Draft(each.member, Kind.INVOICE, each.period, each.statement, each.sheets()))
        elif previous.content.statement != each.statement:
            reason = what_changed(previous.content.statement, each.statement)
            drafts.append(
                Draft(
                    each.member, Kind.CORRECTION, each.period, each.statement, each.sheets(), previous, reason
                )
            )

    Closing.objects.filter(community=community, month=month.start, member__in=members).delete()
    last_entry_id = ledger.last_entry_id()
    insert_rows(
        Closing,
        ["community", "month", "member", "last_entry_id"],
        ((community.pk, month.start, member.pk, last_entry_id) for member in members),
    )
    return issue(community, month, drafts, today=today)
