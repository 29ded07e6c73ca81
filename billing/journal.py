"""A community's journal for its tax adviser, in the manner of BMD's import of bookings.

Each row is a whole booking: `betrag` on `konto`, `steuer` on the VAT account, and the rest on `gkonto`.
Debit is positive.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Sum
from django.utils import translation

from accounts.models import ChartAccount, Entry, Posting
from billing.amounts import ACCOUNT_OF
from core import formats, output
from core.days import Period
from core.units import CENT, round_to, rounded_eur
from invoices.content import Content, Part, Statement
from members.models import Community
from tariffs.charges import Tax
from tariffs.models import Rate
from tariffs.rates import Rates

Purpose = ChartAccount.Purpose
Row = dict[str, Any]

BMD_MEDIA_TYPE = "text/csv; charset=windows-1252"
COLUMNS = (
    "satzart", "konto", "gkonto", "belegnr", "belegdatum", "buchdatum", "buchsymbol", "buchcode", "prozent",
    "steuercode", "betrag", "steuer", "text",
)  # fmt: skip
# After the classes of the Austrian standard chart (Einheitskontenrahmen).
_STANDARD = {
    Purpose.CLEARING: 2300,
    Purpose.FLAT_RATE: 2510,
    Purpose.REVERSE_CHARGE_INPUT: 2520,
    Purpose.FUNDS: 2890,
    Purpose.SERVICE_FEES: 3300,
    Purpose.VAT: 3500,
    Purpose.REVERSE_CHARGE: 3510,
    Purpose.POOL: 3700,
    Purpose.SALES: 4000,
    Purpose.SALES_UNTAXED: 4050,
    Purpose.MEMBERSHIP_FEES: 4400,
    Purpose.EXTRAS: 4800,
    Purpose.PURCHASES: 5000,
}
_ON_DOCUMENTS = (*Entry.OF_A_MONTH, Entry.Kind.FEE, Entry.Kind.UNBLOCKING)
_ZERO = Decimal("0.00")


class _Booking(NamedTuple):
    symbol: str
    against: str
    gross_eur: Decimal
    vat_eur: Decimal = _ZERO
    percent: Decimal = _ZERO
    account: str = Purpose.CLEARING


def chart() -> dict[str, ChartAccount]:
    standard = (ChartAccount(purpose=purpose, number=number) for purpose, number in _STANDARD.items())
    return {each.purpose: each for each in (*standard, *ChartAccount.objects.all())}


@translation.override("de")
def journal(community: Community, period: Period) -> list[Row]:
    """The documents of the months that end in the period, and the community's other postings in it."""
    accounts, rates, rows = chart(), Rates(), []
    documents = community.documents.filter(month__gte=period.start.replace(day=1), month__lt=period.end)
    for document in documents.order_by("pk").iterator(chunk_size=500):
        content = document.content
        if (day := content.month.last_day) < period.end:
            text = f"{content.member_number} {content.member.name}"
            rows += [
                _row(each, accounts, content.number, content.issued_on, day, text)
                for each in _of_document(content, rates)
            ]
    others = (
        Posting.objects.filter(account__community=community, day__gte=period.start, day__lt=period.end)
        .exclude(entry__kind__in=_ON_DOCUMENTS)
        .values_list("entry", "day", "entry__kind", "entry__text", "account__kind")
        .annotate(Sum("amount_ueur"))
        .order_by("entry", "account__kind")
    )
    for entry_id, day, kind, text, account_kind, amount_ueur in others:
        against = account_kind if account_kind in accounts else Purpose.FUNDS
        booking = _Booking("UB", against, rounded_eur(amount_ueur))
        rows.append(_row(booking, accounts, f"U{entry_id}", day, day, text or str(Entry.Kind(kind).label)))
    return sorted((row for row in rows if row["betrag"] or row["steuer"]), key=lambda row: row["buchdatum"])


def _of_document(content: Content, rates: Rates) -> Iterator[_Booking]:
    for each in _of_statement(content.reverses, rates):
        yield each._replace(gross_eur=-each.gross_eur, vat_eur=-each.vat_eur)
    yield from _of_statement(content.statement, rates)


def _of_statement(statement: Statement, rates: Rates) -> Iterator[_Booking]:
    yield from _of_invoice(statement.invoice)
    yield _Booking("ER", Purpose.PURCHASES, -statement.credit.net_eur)
    yield _Booking("ER", Purpose.FLAT_RATE, -statement.credit.vat_eur)
    if lines := [line for line in statement.credit.lines if line.charge.tax is Tax.REVERSE_CHARGE]:
        percent = rates.on(Rate.Kind.VAT_PERCENT, max(line.last_day for line in lines))
        owed = round_to(sum(line.amount_eur for line in lines) * percent / 100, CENT)
        yield _Booking("ER", Purpose.REVERSE_CHARGE, owed, account=Purpose.REVERSE_CHARGE_INPUT)


def _of_invoice(invoice: Part) -> Iterator[_Booking]:
    nets: dict[Decimal, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for line in invoice.lines:
        percent, against = line.charge.vat_percent, ACCOUNT_OF[line.charge.kind].value
        if against == Purpose.SALES and not percent:
            against = Purpose.SALES_UNTAXED
        nets[percent][against] += line.amount_eur
    charged = {rate.percent: rate.vat_eur for rate in invoice.vat}
    for percent, by_account in nets.items():
        vat = {against: round_to(net * percent / 100, CENT) for against, net in by_account.items()}
        # The document takes VAT on the sum of its lines, so the largest row takes the odd cent.
        vat[max(by_account, key=by_account.__getitem__)] += charged.get(percent, _ZERO) - sum(vat.values())
        for against, net in by_account.items():
            yield _Booking("AR", against, net + vat[against], vat[against], percent)


def _row(
    booking: _Booking, accounts: dict[str, ChartAccount], number: str, issued_on: date, day: date, text: str
) -> Row:
    against = accounts[booking.against]
    values = (
        0,
        accounts[booking.account].number,
        against.number,
        number,
        issued_on,
        day,
        booking.symbol,
        1 if booking.gross_eur >= 0 else 2,
        booking.percent or None,
        against.tax_code if booking.percent else None,
        booking.gross_eur,
        _ZERO - booking.vat_eur,
        " ".join(text.split()),
    )
    return dict(zip(COLUMNS, values, strict=True))


def account_sums(rows: list[Row]) -> dict[int, Decimal]:
    """What the rows move on each account. The sums add up to zero."""
    sums: dict[int, Decimal] = defaultdict(Decimal)
    vat_account = chart()[Purpose.VAT].number
    for row in rows:
        sums[row["konto"]] += row["betrag"]
        sums[vat_account] += row["steuer"]
        sums[row["gkonto"]] -= row["betrag"] + row["steuer"]
    return dict(sums)


def bmd_csv(rows: Iterable[Mapping[str, object]]) -> bytes:
    """Semicolons, decimal commas, dates as DD.MM.YYYY, and Windows-1252."""
    cells = ([formats.day(each) if isinstance(each, date) else each for each in row.values()] for row in rows)
    return output.austrian_csv(COLUMNS, cells).decode("utf-8-sig").encode("cp1252", "replace")
