"""A month's open findings, and the workbook of them that goes to the grid operator."""

from datetime import date
from typing import Any

from django.utils import translation
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from allocation.audit import Kind
from allocation.findings import OpenFinding, open_findings
from billing.reports.excel import workbook
from billing.reports.table import Column, Report, Sheet
from core import formats
from core.days import Period
from core.units import from_millionths
from members.models import Community

KIND_LABELS: dict[str, Any] = {
    Kind.MISMATCH: _("mismatch"),
    Kind.IMPLAUSIBLE: _("implausible"),
    Kind.PROVISIONAL: _("provisional values"),
    Kind.MISSING: _("missing values"),
}


def findings_of(community: Community, month: Period, kind: str, *, today: date) -> list[OpenFinding]:
    """An empty `kind` stands for all."""
    return [each for each in open_findings(community, month, today=today) if kind in ("", each.kind)]


def difference_ukwh(finding: OpenFinding) -> int | None:
    return None if finding.operator_ukwh is None else finding.operator_ukwh - (finding.own_ukwh or 0)


def findings_workbook(community: Community, month: Period, kind: str, *, today: date) -> tuple[bytes, str]:
    """The file and its name. It goes to the grid operator, so it is German and names no members."""
    with translation.override("de"):
        report = _report(findings_of(community, month, kind, today=today))
        about = (community.name, community.partner_id, community.ec_id, formats.month(month.start))
        content = workbook(report, ", ".join(filter(None, about)))
    return content, f"befunde-{community.code}-{month.start:%Y-%m}.xlsx"


def _report(listed: list[OpenFinding]) -> Report:
    columns = [
        Column("day", gettext("Day")),
        Column("point", gettext("Metering point")),
        Column("kind", gettext("Kind of finding")),
        Column("operator", gettext("Grid operator (kWh)"), 6),
        Column("own", gettext("Our calculation (kWh)"), 6),
        Column("difference", gettext("Difference (kWh)"), 6),
        Column("detail", gettext("Remark")),
    ]
    rows = (
        [
            formats.day(each.day),
            each.point_number,
            str(KIND_LABELS[each.kind]),
            *(
                ukwh and from_millionths(ukwh)
                for ukwh in (each.operator_ukwh, each.own_ukwh, difference_ukwh(each))
            ),
            each.detail,
        ]
        for each in listed
    )
    note = gettext("Please check these days, and send us corrected values.")
    return Report(gettext("Findings"), note, *Sheet.of(columns, rows))
