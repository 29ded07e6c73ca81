"""Proves the books. Each check yields a sentence per fault."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date

import msgspec
from django.db import connection, transaction
from django.db.models import Count, F, Max, Min, Sum
from django.db.models.functions import Coalesce, TruncMonth
from django.utils.translation import gettext as _

from accounts.models import Account, Entry, Posting
from billing.models import Closing, DayCharge
from core import appendonly, filestore
from core.days import Period
from core.progress import Progress, no_progress
from core.units import from_millionths, to_millionths
from invoices.models import Document, DocumentFile, NumberSeries
from members.models import Community, Member
from meteringpoints.models import Delivery


def verify(progress: Progress = no_progress) -> list[str]:
    faults: list[str] = []
    for done, check in enumerate(CHECKS, 1):
        outermost = not connection.in_atomic_block
        with transaction.atomic():
            if outermost and connection.vendor == "postgresql":
                # A settlement that commits between two of a check's queries must not look like damage.
                connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            faults += check()
        progress(done, len(CHECKS))
    return faults


def _tables_are_protected() -> Iterator[str]:
    for table in appendonly.unprotected_tables():
        yield _("The table %(table)s is not protected against changes. Run `teilstrom migrate`.") % {
            "table": table
        }


def _entries_balance() -> Iterator[str]:
    entries = Entry.objects.annotate(total=Sum("postings__amount_ueur", default=1)).exclude(total=0)
    for cause, revision in entries.values_list("cause", "revision"):
        yield _("The entry %(cause)s, revision %(revision)d, does not balance.") % {
            "cause": cause,
            "revision": revision,
        }


def _balances_equal_postings() -> Iterator[str]:
    accounts = Account.objects.annotate(total=Coalesce(Sum("postings__amount_ueur"), 0))
    for account in accounts.exclude(total=F("balance_ueur")):
        yield _(
            "The account “%(account)s” shows %(balance)s EUR, but its postings come to %(total)s EUR."
        ) % {
            "account": account,
            "balance": from_millionths(account.balance_ueur),
            "total": from_millionths(account.total),
        }


def _days_equal_postings() -> Iterator[str]:
    charged = (
        DayCharge.objects.filter(state=DayCharge.State.POSTED)
        .values_list("community", TruncMonth("day"), "member")
        .annotate(Sum("amount_ueur"))
    )
    posted = (
        Posting.objects.filter(entry__kind=Entry.Kind.ENERGY, account__kind=Account.Kind.MEMBER)
        .values_list("entry__community", TruncMonth("day"), "account__member")
        .annotate(Sum("amount_ueur"))
    )
    gaps: dict[tuple, int] = defaultdict(int, {row[:3]: row[3] for row in charged})
    for row in posted:
        gaps[row[:3]] -= row[3]
    for key, gap in gaps.items():
        if gap:
            yield _("%(month)s: the postings are %(gap)s EUR off the settled days.") % {
                "month": _member_month(*key),
                "gap": from_millionths(gap),
            }


def _closed_months_equal_documents() -> Iterator[str]:
    """What was posted after a member's last close belongs to a correction that is due."""
    documents = Document.objects.values_list("community", "month", "member").annotate(Sum("total_ueur"))
    gaps: dict[tuple, int] = defaultdict(int, {row[:3]: row[3] for row in documents})
    fees = (
        Posting.objects.filter(entry__kind=Entry.Kind.FEE, account__kind=Account.Kind.MEMBER)
        .values_list("entry__community", TruncMonth("day"), "account__member")
        .annotate(Sum("amount_ueur"))
    )
    for row in fees:
        gaps[row[:3]] += row[3]
    for community_id, month, last_entry_id in Closing.objects.values_list(
        "community", "month", "last_entry_id"
    ).distinct():
        closed = Closing.objects.filter(community=community_id, month=month, last_entry_id=last_entry_id)
        postings = Posting.objects.filter(
            entry__community=community_id,
            entry__day__range=(month, Period.month_of(month).last_day),
            entry__kind__in=Entry.OF_A_MONTH,
            entry__lte=last_entry_id,
            account__kind=Account.Kind.MEMBER,
            account__member__in=closed.values("member"),
        )
        for member_id, amount in postings.values_list("account__member").annotate(Sum("amount_ueur")):
            gaps[community_id, month, member_id] += amount
    for key, gap in gaps.items():
        if gap:
            yield _("%(month)s: the postings are %(gap)s EUR off the documents.") % {
                "month": _member_month(*key),
                "gap": from_millionths(gap),
            }


def _member_month(community_id: int, month: date, member_id: int) -> str:
    return f"{Community.objects.get(pk=community_id).code}, {month:%Y-%m}, {Member.objects.get(pk=member_id)}"


def _documents_equal_snapshots() -> Iterator[str]:
    for document in Document.objects.iterator(chunk_size=500):
        try:
            content = document.content
            stated = (
                content.number,
                content.kind,
                to_millionths(content.total_eur),
                to_millionths(content.vat_eur),
            )
        except msgspec.DecodeError:
            stated = None
        if stated != (document.number, document.kind, document.total_ueur, document.vat_ueur):
            yield _("The document %(number)s does not match its own lines.") % {"number": document.number}


def _numbers_have_no_gaps() -> Iterator[str]:
    taken = {row[:2]: row[2] for row in NumberSeries.objects.values_list("community__code", "year", "last")}
    found = {
        row[:2]: row[2:]
        for row in Document.objects.values_list("community__code", "year").annotate(
            Min("sequence"), Max("sequence"), Count("pk")
        )
    }
    for code, year in sorted(taken.keys() | found.keys()):
        last = taken.get((code, year), 0)
        if found.get((code, year), (1, 0, 0)) != (1, last, last):
            yield _("The document numbers of %(community)s in %(year)d have a gap.") % {
                "community": code,
                "year": year,
            }


def _files_are_intact() -> Iterator[str]:
    for files in (
        DocumentFile.objects.values_list("document__number", "sha256"),
        Delivery.objects.values_list("name", "sha256"),
    ):
        for name, sha256 in files.iterator():
            try:
                filestore.read(sha256)
            except filestore.DamagedFile as damage:
                yield f"{name}: {damage}"


CHECKS: list[Callable[[], Iterator[str]]] = [
    _tables_are_protected,
    _entries_balance,
    _balances_equal_postings,
    _days_equal_postings,
    _closed_months_equal_documents,
    _documents_equal_snapshots,
    _numbers_have_no_gaps,
    _files_are_intact,
]
