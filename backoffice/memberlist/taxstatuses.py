"""Dates the tax status that a list gives for each plant."""

from collections import defaultdict
from datetime import date

from django.utils.translation import gettext as _

from backoffice.memberlist.options import Notes
from backoffice.memberlist.reading import Row
from backoffice.memberlist.writing import write
from core.spans import Timeline
from meteringpoints.models import Participation, TaxStatus


def store_tax_statuses(spans: list[tuple[Row, Participation]], notes: Notes) -> list[TaxStatus]:
    """Returns those that are new or changed."""
    plants = sorted((pair for pair in spans if pair[1].point.feeds_in), key=lambda pair: pair[1].first_day)
    statuses: dict[int, dict[date, TaxStatus]] = defaultdict(dict)
    for each in TaxStatus.objects.filter(point__in={span.point_id for _row, span in plants}):
        statuses[each.point_id][each.first_day] = each
    said_in: dict[tuple[int, date], Row] = {}
    written = []
    for row, span in plants:
        if not (status := row.values.get("tax_status")):
            continue
        earlier = said_in.setdefault((span.point_id, span.first_day), row)
        if earlier.values["tax_status"] != status:
            notes.refuse(row.record, "tax_status", earlier.says("tax_status", span.point.number))
        elif _status_on(span.first_day, statuses[span.point_id]) != status:
            fresh = TaxStatus(point=span.point, first_day=span.first_day)
            written.append(statuses[span.point_id].setdefault(span.first_day, fresh))
            written[-1].status = status
    for row, span in plants:
        dated = statuses[span.point_id]
        held = {_status_on(day, dated) for day in (span.first_day, *dated) if day in span.period}
        if TaxStatus.Status.BUSINESS in held and not span.member.uid:
            notes.refuse(row.record, "uid", _("A plant that is taxed as a business needs its holder's UID."))
        if TaxStatus.Status.FARMER in held and span.point.full_feed_in:
            notes.refuse(
                row.record, "tax_status", _("The farmers' flat rate does not apply to full feed-in.")
            )
    write(written, ["status"])
    return written


def _status_on(day: date, statuses: dict[date, TaxStatus]) -> str:
    timeline = Timeline((first_day, each.status) for first_day, each in statuses.items())
    return timeline.on(day) or TaxStatus.Status.PRIVATE
