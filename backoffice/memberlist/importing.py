"""Brings the stored members, points and participations in line with a member list."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db import IntegrityError, models, transaction
from django.utils.translation import gettext as _

from backoffice.memberlist import reading
from backoffice.memberlist.reading import ADDRESS, MEMBER_FIELDS, POINT_FIELDS, Row
from backoffice.memberlist.writing import Tally, assign, write
from core.cells import text_of
from core.days import Period
from core.errors import Refused, refuse_all
from core.headers import Table, fold
from core.spans import Timeline
from members.models import Community, Member
from meteringpoints import changes, participations, series
from meteringpoints.models import MeteringPoint, Participation, TaxStatus
from tariffs.models import Tariff

_COLUMN_OF_FIELD = {
    "point": "metering_point",
    "first_day": "active_from",
    "last_day": "active_to",
    "static_share_percent": "static_share",
}


@dataclass
class Summary:
    members: Tally = field(default_factory=Tally)
    points: Tally = field(default_factory=Tally)
    participations: Tally = field(default_factory=Tally)
    tax_statuses_set: int = 0
    warnings: list[str] = field(default_factory=list)


def import_members(name: str, content: bytes, *, dry_run: bool = False) -> Summary:
    """Store all of the list, or raise `Refused` with all its problems and store nothing."""
    job = _Import(reading.find_member_table(name, content))
    try:
        with transaction.atomic():
            job.run()
            transaction.set_rollback(dry_run)
    except IntegrityError:
        raise Refused(_("Someone else has just added the same members or points. Import again.")) from None
    return job.summary


class _Import:
    """Writes as it goes and collects problems, so it must run in a transaction that they roll back."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.summary = Summary()
        self.rows, self.faults = reading.read_rows(table)
        self.touched_members: set[int] = set()
        self.touched_periods: set[Period] = set()

    def run(self) -> None:
        if unknown := self.table.unknown_headings:
            note = _("These columns are not known and were left out: %(columns)s")
            self.summary.warnings.append(note % {"columns": ", ".join(unknown)})
        self._look_up(
            "community",
            Community.objects.all(),
            _("There is no community “%(code)s”. Known codes: %(known)s"),
        )
        self._look_up(
            "tariff", Tariff.objects.all(), _("There is no tariff “%(code)s”. Known codes: %(known)s")
        )
        members = self._store_members()
        points, altered_points = self._store_points()
        spans = self._store_participations(members, points)
        altered_points |= self._store_tax_statuses(spans)

        self.faults.sort(key=lambda fault: fault[0].row)
        refuse_all([record.problem(key, cause) for record, key, cause in self.faults])
        for span in Participation.objects.filter(point__in=altered_points):
            self._touch(span)
        if self.touched_periods:
            self._mark_for_settlement()

    def _mark_for_settlement(self) -> None:
        """Bulk writes send no signals. A price can depend on what the holder does in other communities."""
        periods = self.touched_periods
        period = Period(min(each.start for each in periods), max(each.end for each in periods))
        theirs = Participation.objects.filter(member__in=self.touched_members)
        community_ids = set(theirs.values_list("community", flat=True))
        changes.mark_period(period, community_ids)
        series.mark_days_with_data(community_ids, period)

    def _refuse(self, row: Row, key: str, cause: str) -> None:
        self.faults.append((row.record, key, cause))

    def _warn(self, row: Row, key: str, note: str) -> None:
        self.summary.warnings.append(str(row.record.problem(key, note)))

    def _touch(self, span: Participation) -> None:
        self.touched_members.add(span.member_id)
        self.touched_periods.add(span.period)

    def _look_up(self, key: str, choices: models.QuerySet[Any], cause: str) -> None:
        """Replace the column's codes, or names where they are unique, by the objects, or by None."""
        by_name = defaultdict(list)
        for each in choices:
            by_name[each.name.casefold()].append(each)
        known = {name: found[0] for name, found in by_name.items() if len(found) == 1}
        known |= {each.code.casefold(): each for each in choices}
        codes = ", ".join(each.code for each in choices[:10]) or "–"
        reported = set()
        for row in self.rows:
            code = row.values[key]
            row.values[key] = known.get(code.casefold())
            if not row.values[key] and code not in reported:
                reported.add(code)
                self._refuse(row, key, cause % {"code": code[:60], "known": codes})

    def _merged(self, key: str, fields: Sequence[str]) -> dict[str, tuple[Row, dict[str, Any]]]:
        """For each member or point its first row, and what all its rows say, which must agree."""
        merged: dict[str, tuple[Row, dict[str, Any]]] = {}
        said_in: dict[tuple[str, str], Row] = {}
        for row in self.rows:
            number = row.values[key]
            values = merged.setdefault(number, (row, {}))[1]
            for name in filter(row.values.__contains__, fields):
                earlier = said_in.setdefault((number, name), row)
                if values.setdefault(name, row.values[name]) != row.values[name]:
                    self._refuse_contradiction(row, earlier, name, number)
        return merged

    def _refuse_contradiction(self, row: Row, earlier: Row, key: str, subject: str) -> None:
        cause = _("Row %(number)d says “%(text)s” for %(subject)s.")
        names = {"number": earlier.record.row + 1, "text": earlier.values[key], "subject": subject}
        self._refuse(row, key, cause % names)

    def _store_members(self) -> dict[str, Member]:
        wanted = self._merged("member", MEMBER_FIELDS)
        listed = Member.objects.filter(number__in=wanted)
        stored = {each.number: each for each in listed.order_by("pk").select_for_update(no_key=True)}
        # A spreadsheet turns 0012 into 12 and 1001 into 1.001, which would hand the point to a new member.
        alike = {
            fold(number).lstrip("0"): number for number in Member.objects.values_list("number", flat=True)
        }
        partly_read = {text_of(record["member"]) for record, _key, _cause in self.faults}
        new, changed = [], []
        for number, (row, values) in wanted.items():
            if number in stored:
                changed += [stored[number]] if assign(stored[number], values) else []
                continue
            if (other := alike.setdefault(fold(number).lstrip("0"), number)) != number:
                cause = _("There is a member %(other)s. Write the number in the same way, or use another.")
                self._refuse(row, "member", cause % {"other": other})
            for key in ADDRESS:
                if key not in values and number not in partly_read:
                    self._refuse(row, key, _("This cell must not be empty."))
            new.append(Member(number=number, **values))
        self.summary.members = write(new + changed, MEMBER_FIELDS, len(wanted))
        return {each.number: each for each in listed.all()}

    def _store_points(self) -> tuple[dict[str, MeteringPoint], set[int]]:
        """The list's points by number, and the ids of those whose prices may have changed."""
        wanted = self._merged("metering_point", POINT_FIELDS)
        listed = MeteringPoint.objects.filter(number__in=wanted)
        stored = {each.number: each for each in listed.order_by("pk").select_for_update(no_key=True)}
        new, changed = [], []
        for number, (row, values) in wanted.items():
            if not (point := stored.get(number)):
                new.append(point := MeteringPoint(number=number, **values))
            else:
                if point.direction and point.direction != values["direction"]:
                    cause = _("This point is already stored with the direction “%(direction)s”.")
                    self._refuse(row, "direction", cause % {"direction": point.get_direction_display()})
                changed += [point] if assign(point, values) else []
            if point.feeds_in and not (point.plant and point.capacity_kw):
                self._warn(row, "", _("The plant's type or capacity is missing. Some prices depend on them."))
        self.summary.points = write(new + changed, POINT_FIELDS, len(wanted))
        return {each.number: each for each in listed.all()}, {point.pk for point in changed}

    def _store_participations(
        self, members: dict[str, Member], points: dict[str, MeteringPoint]
    ) -> list[tuple[Row, Participation]]:
        existing = Participation.objects.filter(point__in=[point.pk for point in points.values()])
        stored = {(each.point_id, each.community_id, each.first_day): each for each in existing}
        first_rows: dict[tuple[int, int, date], Row] = {}
        spans, written = [], []
        for row in self.rows:
            point, community = points[row.values["metering_point"]], row.values["community"]
            if not (community and row.values["tariff"]):
                continue
            key = (point.pk, community.pk, row.values["active_from"])
            if (earlier := first_rows.setdefault(key, row)) is not row:
                if earlier.values != row.values:
                    cause = _(
                        "Row %(number)d has the same point, community and first day, so the two overlap."
                    )
                    self._refuse(row, "active_from", cause % {"number": earlier.record.row + 1})
                continue
            span = stored.get(key) or Participation(first_day=row.values["active_from"])
            member = members[row.values["member"]]
            if self._apply_terms(row, span, member):
                written.append(span)
            span.point, span.community, span.member, span.tariff = (
                point,
                community,
                member,
                row.values["tariff"],
            )
            spans.append((row, span))

        row_of = {id(span): row for row, span in spans}
        for violation in participations.find_violations(written):
            column = _COLUMN_OF_FIELD.get(violation.field, violation.field)
            self._refuse(row_of[id(violation.participation)], column, violation.cause)
        if not self.faults:
            fields = (*participations.TERMS, "last_day", "notice_months")
            self.summary.participations = write(written, fields, len(spans))
        return spans

    def _apply_terms(self, row: Row, span: Participation, member: Member) -> bool:
        """Put the row's terms on the span, and tell whether that changed it."""
        terms = {"member_id": member.pk, "tariff_id": row.values["tariff"].pk}
        for name in ("factor", "static_share_percent", "notice_months"):
            if (key := _COLUMN_OF_FIELD.get(name, name)) in row.values:
                terms[name] = row.values[key]
        if "active_to" in self.table.columns:
            terms["last_day"] = row.values.get("active_to")
        holder_id, period = span.member_id, span.period
        different = assign(span, terms)
        if different:
            self._touch(span)
        if different and span.pk:
            self.touched_members.add(holder_id)
            self.touched_periods.add(period)
            if "member_id" in different:
                self._warn(
                    row, "member", _("The whole participation passes from another member to this one.")
                )
            if "last_day" in different and not span.last_day:
                note = _("The participation ended on %(day)s and now has no end.")
                self._warn(row, "active_to", note % {"day": period.last_day})
        return bool(different)

    def _store_tax_statuses(self, spans: list[tuple[Row, Participation]]) -> set[int]:
        """Returns the ids of the points whose status changed."""
        plants = sorted(
            (pair for pair in spans if pair[1].point.feeds_in), key=lambda pair: pair[1].first_day
        )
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
                self._refuse_contradiction(row, earlier, "tax_status", span.point.number)
            elif _status_on(span.first_day, statuses[span.point_id]) != status:
                fresh = TaxStatus(point=span.point, first_day=span.first_day)
                written.append(statuses[span.point_id].setdefault(span.first_day, fresh))
                written[-1].status = status
        for row, span in plants:
            dated = statuses[span.point_id]
            held = {_status_on(day, dated) for day in (span.first_day, *dated) if day in span.period}
            if TaxStatus.Status.BUSINESS in held and not span.member.uid:
                self._refuse(row, "uid", _("A plant that is taxed as a business needs its holder's UID."))
            if TaxStatus.Status.FARMER in held and span.point.full_feed_in:
                self._refuse(row, "tax_status", _("The farmers' flat rate does not apply to full feed-in."))
        write(written, ["status"])
        self.summary.tax_statuses_set = len(written)
        return {each.point_id for each in written}


def _status_on(day: date, statuses: dict[date, TaxStatus]) -> str:
    timeline = Timeline((first_day, each.status) for first_day, each in statuses.items())
    return timeline.on(day) or TaxStatus.Status.PRIVATE
