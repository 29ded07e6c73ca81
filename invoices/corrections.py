"""Says why a month is restated, and cancels single documents."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from accounts import ledger
from core.days import Period
from core.errors import Refused
from invoices.content import Kind, Line, Statement
from invoices.issuing import Draft, issue
from invoices.mailing import withhold_documents
from invoices.models import Document
from tariffs import charges

_ENERGY = (charges.Kind.ENERGY, charges.Kind.FEED_IN, charges.Kind.GIFT_RECEIVED, charges.Kind.GIFT_GIVEN)


@translation.override("de")
def what_changed(old: Statement, new: Statement) -> str:
    """The reason that a correction gives, read off the two statements."""

    def differ(key: Callable[[Line], Hashable]) -> bool:
        was, now = (
            {key(line) for line in _energy_lines(each) if line.charge.unit_price_ct} for each in (old, new)
        )
        return was != now

    def days(statement: Statement) -> set[tuple[str, date, date]]:
        spans: dict[str, list[date]] = defaultdict(list)
        for line in _energy_lines(statement):
            spans[line.point] += [line.first_day, line.last_day]
        return {(point, min(ends), max(ends)) for point, ends in spans.items()}

    if days(old) != days(new):
        return _("The days on which your metering points took part have been put right.")
    reasons = []
    # Splitting a line at a new price or tax status can move its rounded quantity by a watt-hour.
    before, after = _quantities(old), _quantities(new)
    split = len(_energy_lines(old)) != len(_energy_lines(new))
    if any(abs(before[key] - after[key]) > Decimal("0.002") * split for key in {*before, *after}):
        reasons.append(_("The amounts of energy have been put right."))
    if differ(lambda line: line.charge.tax):
        reasons.append(_("The VAT status has changed."))
    if differ(lambda line: line.charge.unit_price_ct) or not reasons:
        reasons.append(_("A price or rate has been put right."))
    return " ".join(reasons)


def _energy_lines(statement: Statement) -> list[Line]:
    return [line for line in statement.invoice.lines + statement.credit.lines if line.charge.kind in _ENERGY]


def _quantities(statement: Statement) -> dict[tuple[str, charges.Kind], Decimal]:
    quantities: dict[tuple[str, charges.Kind], Decimal] = defaultdict(Decimal)
    for line in _energy_lines(statement):
        quantities[line.point, line.charge.kind] += line.quantity
    return quantities


@transaction.atomic
def cancel_and_reissue(
    document: Document, *, reason: str, today: date, no_mail: bool = False
) -> tuple[Document, Document]:
    """Cancel a document and issue its statement anew, with today's names, addresses and notes.

    The two totals cancel out, so nothing is posted. Wrong figures are put right by closing the month again.
    """
    if not reason.strip():
        raise Refused(_("Give a reason; it is printed on the cancellation."))
    ledger.lock()
    if successor := Document.objects.filter(previous=document).first():
        raise Refused(
            _("%(number)s has been replaced by %(successor)s already.")
            % {"number": document, "successor": successor}
        )
    content = document.content
    if content.statement == Statement():
        raise Refused(
            _("%(number)s only takes back earlier documents, so there is nothing to issue anew.")
            % {"number": document}
        )
    period, month = Period.inclusive(content.first_day, content.last_day), Period.month_of(document.month)
    document = Document.objects.select_related("member", "community").get(pk=document.pk)
    cancelling = Draft(document.member, Kind.CANCELLATION, period, Statement(), (), document, reason.strip())
    [cancellation] = issue(document.community, month, [cancelling], today=today)
    kind = Kind.FEE if content.kind in (Kind.FEE, Kind.FEE_CORRECTION) else Kind.INVOICE
    anew = Draft(document.member, kind, period, content.statement, content.sheets, cancellation)
    [replacement] = issue(document.community, month, [anew], today=today)
    if no_mail:
        withhold_documents(Document.objects.filter(pk__in=[cancellation.pk, replacement.pk]))
    return cancellation, replacement
