"""Holds an import by staff of certain communities to what they may do by hand."""

from collections.abc import Collection
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from backoffice.memberlist.options import Notes
from backoffice.memberlist.reading import ALL_MEMBER_FIELDS, POINT_FIELDS, Row
from core.spans import Timeline
from members.models import Member
from membership.models import Enrolment
from meteringpoints.models import MeteringPoint, Participation, TaxStatus


def keep_within(rows: list[Row], community_ids: Collection[int], notes: Notes) -> None:
    """Refuses at once, since later messages could name what is stored about others."""
    # A point that only a delivery has named is nobody's yet.
    points = MeteringPoint.objects.exclude(participations=None)
    for key, stored in (("member", Member.objects.all()), ("metering_point", points)):
        foreign = set(
            stored.exclude(participations__community__in=community_ids).values_list("number", flat=True)
        )
        for row in rows:
            if row.values.get(key) in foreign:
                notes.refuse(row.record, key, _("This number is in use outside your communities."))
    notes.raise_faults()

    spans, enrolments = (
        each.objects.exclude(community__in=community_ids) for each in (Participation, Enrolment)
    )
    # With another e-mail address, staff could invite themselves to all of a shared member's data.
    shared = Member.objects.filter(Q(pk__in=spans.values("member")) | Q(pk__in=enrolments.values("member")))
    _refuse_changes(rows, "member", shared, ALL_MEMBER_FIELDS, notes)
    shared_points = MeteringPoint.objects.filter(pk__in=spans.values("point"))
    _refuse_changes(rows, "metering_point", shared_points, POINT_FIELDS, notes)
    _refuse_tax_changes(rows, shared_points, notes)
    for row in rows:
        if "opening_balance" in row.values:
            cause = _("Only the operator imports opening balances, since they are posted against the bank.")
            notes.refuse(row.record, "opening_balance", cause)
    notes.raise_faults()


def _listed(rows: list[Row], key: str, shared: QuerySet[Any]) -> list[tuple[Row, Any]]:
    stored = {each.number: each for each in shared.filter(number__in={row.values.get(key) for row in rows})}
    return [(row, stored[row.values[key]]) for row in rows if row.values.get(key) in stored]


def _refuse_changes(
    rows: list[Row], key: str, shared: QuerySet[Any], fields: Collection[str], notes: Notes
) -> None:
    for row, stored in _listed(rows, key, shared):
        for name in filter(row.values.__contains__, fields):
            if row.values[name] != getattr(stored, name):
                _leave_to_operator(row, name if name in row.record.table.columns else key, notes)


def _refuse_tax_changes(rows: list[Row], shared: QuerySet[MeteringPoint], notes: Notes) -> None:
    taxed = [row for row in rows if "tax_status" in row.values]
    for row, plant in _listed(taxed, "metering_point", shared.prefetch_related("tax_statuses")):
        statuses = Timeline((each.first_day, each.status) for each in plant.tax_statuses.all())
        if row.values["tax_status"] != (statuses.on(row.values["active_from"]) or TaxStatus.Status.PRIVATE):
            _leave_to_operator(row, "tax_status", notes)


def _leave_to_operator(row: Row, key: str, notes: Notes) -> None:
    notes.refuse(row.record, key, _("Only the operator can make this change. Please ask them."))
