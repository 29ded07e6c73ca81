"""The tables that `export` prints, beside those of `billing.reports`."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet, Sum
from django.db.models.functions import Length

from accounts.balances import balances
from allocation.findings import open_findings
from allocation.models import DayShare
from billing.savings import estimated_savings
from core.days import Period
from core.output import Row
from core.units import from_millionths
from invoices.models import Document
from invoices.rows import COLUMNS, document_row
from members.models import Community, Member
from tariffs.savings import Part


class Table(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Row]

    @classmethod
    def of(cls, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> "Table":
        return cls(columns, [dict(zip(columns, row, strict=True)) for row in rows])


def energy(community: Community, month: Period) -> Table:
    totals = (
        DayShare.objects.filter(community=community, day__gte=month.start, day__lt=month.end)
        .values_list("point__number")
        .annotate(Sum("quarter_hours"), Sum("measured_ukwh"), Sum("shared_ukwh"), Sum("gifted_ukwh"))
        .order_by("point__number")
    )
    return Table.of(
        ["metering_point", "quarter_hours", "measured_kwh", "shared_kwh", "gifted_kwh"],
        (
            (number, count, *map(from_millionths, sums))
            for number, count, *sums in totals
            if count or any(sums)
        ),
    )


def findings(community: Community, period: Period, *, today: date) -> Table:
    return Table.of(
        ["day", "kind", "metering_point", "detail"],
        (
            (finding.day, str(finding.kind), finding.point_number, finding.detail)
            for finding in open_findings(community, period, today=today)
        ),
    )


def invoices(documents: QuerySet[Document]) -> Table:
    listed = documents.select_related("member", "community").defer("snapshot")
    return Table(
        [*COLUMNS, "pdf"],
        [
            document_row(document) | {"pdf": document.file_name}
            for document in listed.order_by("community__code", "year", "sequence")
        ],
    )


def member_balances(members: QuerySet[Member]) -> Table:
    found = balances(members)
    return Table.of(
        ["member", "name", "balance_eur", "blocked_eur"],
        (
            (member.number, member.name, *map(from_millionths, found[member.pk]))
            for member in members.order_by(Length("number"), "number")
        ),
    )


def savings(communities: list[Community], month: Period) -> Table:
    found = estimated_savings(communities, month)
    members = Member.objects.order_by(Length("number"), "number").values_list("pk", "number", "name")
    return Table.of(
        ["member", "name", "kwh", *(f"{part}_eur" for part in Part), "total_eur", "not_known"],
        (
            (
                number,
                name,
                saving.kwh,
                *map(saving.gross_eur.get, Part),
                saving.total_eur,
                " ".join(saving.missing),
            )
            for pk, number, name in members
            if (saving := found.get(pk))
        ),
    )
