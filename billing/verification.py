"""Proves the books. Each check yields a sentence per fault."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date

import msgspec
from django.db import connection, transaction
from django.db.models import CharField, Count, F, Max, Min, QuerySet, Sum, Value
from django.db.models.functions import Cast, Coalesce, Concat, TruncMonth
from django.utils.translation import gettext as _

from accounts.models import Account, Entry, Posting
from banking.models import BankLine, Batch, Statement
from banking.transit import payouts_under_way_ueur
from billing.extent import EVERYTHING, Extent
from billing.models import Closing, DayCharge
from core import appendonly, filestore
from core.days import Period
from core.progress import Progress, no_progress
from core.units import from_millionths, to_millionths
from eda.content import ENERGY_DATA
from eda.models import Message
from invoices.models import Document, DocumentFile, NumberSeries
from members.models import Community, Member
from meteringpoints.models import Delivery


def verify(progress: Progress = no_progress, extent: Extent = EVERYTHING) -> list[str]:
    faults: list[str] = []
    for done, check in enumerate(CHECKS, 1):
        outermost = not connection.in_atomic_block
        with transaction.atomic():
            if outermost and connection.vendor == "postgresql":
                # A settlement that commits between two of a check's queries must not look like damage.
                connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            faults += check(extent)
        progress(done, len(CHECKS))
    return faults


def _tables_are_protected(extent: Extent) -> Iterator[str]:
    for table in appendonly.unprotected_tables():
        yield _("The table %(table)s is not protected against changes. Run `teilstrom migrate`.") % {
            "table": table
        }


def _entries_balance(extent: Extent) -> Iterator[str]:
    entries = extent.by_month(Entry.objects.all(), "day")
    entries = entries.annotate(total=Sum("postings__amount_ueur", default=1)).exclude(total=0)
    for cause, revision in entries.values_list("cause", "revision"):
        yield _("The entry %(cause)s, revision %(revision)d, does not balance.") % {
            "cause": cause,
            "revision": revision,
        }


def _balances_equal_postings(extent: Extent) -> Iterator[str]:
    accounts = extent.by_turn(Account.objects.all()).annotate(total=Coalesce(Sum("postings__amount_ueur"), 0))
    for account in accounts.exclude(total=F("balance_ueur")):
        yield _(
            "The account “%(account)s” shows %(balance)s EUR, but its postings come to %(total)s EUR."
        ) % {
            "account": account,
            "balance": from_millionths(account.balance_ueur),
            "total": from_millionths(account.total),
        }


def _members_postings(kind: Entry.Kind, extent: Extent) -> QuerySet[Posting]:
    postings = Posting.objects.filter(entry__kind=kind, account__kind=Account.Kind.MEMBER)
    # The two days are the same. Naming both lets the database skip other months in either table.
    return extent.by_month(extent.by_month(postings, "entry__day"), "day")


def _days_equal_postings(extent: Extent) -> Iterator[str]:
    charged = (
        extent.by_month(DayCharge.objects.filter(state=DayCharge.State.POSTED), "day")
        .values_list("community", TruncMonth("day"), "member")
        .annotate(Sum("amount_ueur"))
    )
    posted = (
        _members_postings(Entry.Kind.ENERGY, extent)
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


def _closed_months_equal_documents(extent: Extent) -> Iterator[str]:
    """What was posted after a member's last close belongs to a correction that is due."""
    in_view = extent.by_month(Document.objects.all(), "month")
    documents = in_view.values_list("community", "month", "member").annotate(Sum("total_ueur"))
    gaps: dict[tuple, int] = defaultdict(int, {row[:3]: row[3] for row in documents})
    fees = (
        _members_postings(Entry.Kind.FEE, extent)
        .values_list("entry__community", TruncMonth("day"), "account__member")
        .annotate(Sum("amount_ueur"))
    )
    for row in fees:
        gaps[row[:3]] += row[3]
    closes = extent.by_month(Closing.objects.all(), "month").values_list(
        "community", "month", "last_entry_id"
    )
    for community_id, month, last_entry_id in closes.distinct():
        closed = Closing.objects.filter(community=community_id, month=month, last_entry_id=last_entry_id)
        days = (month, Period.month_of(month).last_day)
        postings = Posting.objects.filter(
            day__range=days,
            entry__community=community_id,
            entry__day__range=days,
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


def _documents_equal_snapshots(extent: Extent) -> Iterator[str]:
    for document in extent.by_month(Document.objects.all(), "month").iterator(chunk_size=500):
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


def _numbers_have_no_gaps(extent: Extent) -> Iterator[str]:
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


def _bank_lines_equal_postings(extent: Extent) -> Iterator[str]:
    lines = extent.by_month(BankLine.objects.all(), "day")
    causes = lines.values(key=Concat(Value("bank:"), Cast("pk", CharField())))
    postings = Posting.objects.filter(account__kind=Account.Kind.BANK, entry__cause__in=causes)
    posted = dict(postings.values_list("entry__cause").annotate(Sum("amount_ueur")))
    for line in lines.only("day", "amount_ueur", "partner_name", "state").iterator():
        if posted.get(line.cause, 0) != (-line.amount_ueur if line.state in BankLine.POSTED else 0):
            yield _("The bank line %(line)s does not match its postings.") % {"line": line}


def _transit_equals_open_batches(extent: Extent) -> Iterator[str]:
    account = Account.objects.filter(kind=Account.Kind.IN_TRANSIT).first()
    if gap := (account.balance_ueur if account else 0) - payouts_under_way_ueur():
        yield _("The money under way is %(gap)s EUR off the open batches.") % {"gap": from_millionths(gap)}


def _files_are_intact(extent: Extent) -> Iterator[str]:
    for files in (
        extent.by_month(DocumentFile.objects.all(), "document__month").values_list(
            "document__number", "sha256"
        ),
        extent.by_turn(Delivery.objects.all(), "imported_at").values_list("name", "sha256"),
        # Imported energy data are checked as deliveries.
        extent.by_turn(
            Message.objects.exclude(code=ENERGY_DATA, state=Message.State.DONE), "stored_at"
        ).values_list("name", "sha256"),
        extent.by_turn(Batch.objects.exclude(sha256="")).values_list("message_id", "sha256"),
        extent.by_turn(Statement.objects.filter(position=0), "imported_at").values_list(
            "file_name", "sha256"
        ),
    ):
        for name, sha256 in files.iterator():
            try:
                filestore.read(sha256)
            except filestore.DamagedFile as damage:
                yield f"{name}: {damage}"


CHECKS: list[Callable[[Extent], Iterator[str]]] = [
    _tables_are_protected,
    _entries_balance,
    _balances_equal_postings,
    _days_equal_postings,
    _closed_months_equal_documents,
    _documents_equal_snapshots,
    _numbers_have_no_gaps,
    _bank_lines_equal_postings,
    _transit_equals_open_batches,
    _files_are_intact,
]
