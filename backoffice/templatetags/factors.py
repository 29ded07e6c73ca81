"""The what-if view of a proposal of factors: sums per community and member, and their bars."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import template
from django.core.paginator import Paginator
from django.utils.translation import gettext as _

from billing.factors.applying import open_changes
from billing.factors.proposal import Figures, Row
from core.days import vienna_today
from core.errors import Refused
from staff.models import Job
from staff.proposals import proposal_of

register = template.Library()

_PAGE_LINES = 50


@dataclass(frozen=True)
class Case:
    """One line's sums under one set of factors."""

    name: str  # of the field of `Row`, and of the bar's colour
    label: str
    kwh: Decimal
    amount_eur: Decimal | None
    saving_eur: Decimal


@dataclass(frozen=True)
class Line:
    """What a community or member buys, or what it sells."""

    key: str
    feeds_in: bool
    rows: list[Row]
    cases: list[Case]

    @property
    def most_kwh(self) -> Decimal:
        """Each line has its own scale, or a wind turbine would leave the households no bar."""
        return max(case.kwh for case in self.cases)

    @property
    def difference_kwh(self) -> Decimal:
        return max(abs(case.kwh - self.cases[0].kwh) for case in self.cases)


def _case(name: str, label: str, rows: list[Row]) -> Case:
    figures: list[Figures] = [each for row in rows if (each := getattr(row, name))]
    amounts = [each.amount_eur for each in figures if each.amount_eur is not None]
    return Case(
        name,
        label,
        sum((each.kwh for each in figures), Decimal(0)),
        sum(amounts, Decimal(0)) if len(amounts) == len(figures) else None,
        sum((each.saving_eur for each in figures), Decimal(0)),
    )


def _lines(rows: Iterable[Row], key: Callable[[Row], str], labels: dict[str, str]) -> list[Line]:
    groups = defaultdict(list)
    for row in rows:
        if row.current or row.with_newcomer:
            groups[key(row), row.feeds_in].append(row)
    return [
        Line(*group, own, [_case(name, label, own) for name, label in labels.items()])
        for group, own in sorted(groups.items())
    ]


@register.filter
def percent_of(value: Decimal, whole: Decimal) -> str:
    return f"{100 * value / (whole or 1):.2f}%"


@register.inclusion_tag("backoffice/factors/whatif.html", takes_context=True)
def what_if(context: template.Context, job: Job) -> dict[str, Any]:
    proposal = proposal_of(job)
    labels = {"current": _("today's factors"), "proposed": _("proposed factors")}
    rows = list(proposal.rows)
    if proposal.newcomer:
        labels["with_newcomer"] = _("proposed, with the newcomer")
        rows.append(proposal.newcomer)
    communities = _lines(rows, lambda row: row.community, labels)
    members = sorted(_lines(rows, lambda row: row.member, labels), key=lambda line: -line.difference_kwh)
    page = Paginator(members, _PAGE_LINES).get_page(context["request"].GET.get("page"))
    named = context["scope"].members().filter(number__in=[line.key for line in page])
    names = {member.number: member.name for member in named} | {"": _("Newcomer")}
    try:
        is_open, refusal = bool(open_changes(proposal, today=vienna_today(), community=job.community)), ""
    except Refused as fault:
        is_open, refusal = False, str(fault)
    return {
        "job": job,
        "communities": [(line, "") for line in communities],
        "members": [(line, names.get(line.key, "")) for line in page],
        "page": page,
        "may_apply": is_open and context["may_start"],
        "is_applied": not (is_open or refusal) and any(row.changes for row in rows),
        "refusal": refusal,
    }
