"""Gives drafts their numbers and stores them for good."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date

import msgspec
from django.db import transaction
from django.utils import translation

from accounts import ledger
from core.bulk import insert_objects
from core.days import Period
from core.units import to_millionths
from invoices.content import Content, Kind, Note, Party, PointSheet, Reference, Statement, TopUp
from invoices.extracts import account_extracts
from invoices.models import Document, NumberSeries
from invoices.notes import note_texts
from members import models as members
from members.references import payment_reference


@dataclass(frozen=True)
class Draft:
    """A document before it has a number. What `previous` states is reversed by it."""

    member: members.Member
    kind: Kind
    period: Period
    statement: Statement
    sheets: tuple[PointSheet, ...] = ()
    previous: Document | None = None
    reason: str = ""


@transaction.atomic
@translation.override("de")
def issue(
    community: members.Community, month: Period, drafts: Sequence[Draft], *, today: date
) -> list[Document]:
    """Issue the drafts in their order. Post their amounts first, as the account is shown as it stands."""
    if not drafts:
        return []
    ledger.lock()  # Keeps the accounts still, and the number series ours.
    series, _created = NumberSeries.objects.get_or_create(community=community, year=today.year)
    extracts = account_extracts({draft.member.pk for draft in drafts}, month)
    operator, notes = members.Operator.objects.first(), note_texts()

    documents = []
    for sequence, draft in enumerate(drafts, series.last + 1):
        reverses = draft.previous.content.statement if draft.previous else Statement()
        taxes = {
            line.charge.tax
            for statement in (draft.statement, reverses)
            for line in statement.invoice.lines + statement.credit.lines
        }
        content = Content(
            kind=draft.kind,
            number=f"{community.code.upper()}-{today.year}-{sequence:05d}",
            issued_on=today,
            first_day=draft.period.start,
            last_day=draft.period.last_day,
            community=_party(community, contact=operator),
            member=_party(draft.member),
            member_number=draft.member.number,
            statement=draft.statement,
            notes=tuple(Note(tax, text) for tax, text in notes.items() if tax in taxes),
            sheets=draft.sheets,
            account=extracts[draft.member.pk],
            top_up=_top_up(operator, draft.member),
            reverses=reverses,
            refers_to=_references(draft),
            reason=draft.reason,
        )
        documents.append(
            Document(
                community=community,
                member=draft.member,
                kind=draft.kind,
                month=month.start,
                issued_on=today,
                year=today.year,
                sequence=sequence,
                number=content.number,
                previous=draft.previous,
                total_ueur=to_millionths(content.total_eur),
                vat_ueur=to_millionths(content.vat_eur),
                snapshot=msgspec.json.encode(content).decode(),
            )
        )
    insert_objects(documents)
    issued = Document.objects.filter(community=community, year=today.year, sequence__gt=series.last)
    series.last += len(drafts)
    series.save(update_fields=["last"])
    return list(issued.select_related("member", "community").defer("snapshot").order_by("sequence"))


def _party(party: members.Party, contact: members.Party | None = None) -> Party:
    """A branch club without an address for mail or calls is reached through `contact`."""
    values = {field.name: getattr(party, field.name) for field in fields(Party)}
    if contact and not (party.email or party.phone):
        values |= {"email": contact.email, "phone": contact.phone}
    return Party(**values)


def _top_up(operator: members.Operator | None, member: members.Member) -> TopUp | None:
    if operator is None or not operator.iban:
        return None
    return TopUp(operator.account_holder or operator.name, operator.iban, payment_reference(member.number))


def _references(draft: Draft) -> tuple[Reference, ...]:
    """The original and its corrections so far. A document issued anew starts a fresh chain."""
    if draft.previous is None or not draft.kind.reverses:
        return ()
    earlier = draft.previous.content
    return (*earlier.refers_to, Reference(earlier.number, earlier.issued_on))
