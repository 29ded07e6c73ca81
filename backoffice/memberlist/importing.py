"""Brings the stored members, points and participations in line with a member list."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

from django.db import IntegrityError, models, transaction
from django.utils.translation import gettext as _

from backoffice.memberlist import openings
from backoffice.memberlist.eegfaktura.mandates import store_mandates
from backoffice.memberlist.finding import Form, Found, find_list, rows_of
from backoffice.memberlist.options import Notes, Options
from backoffice.memberlist.reading import ADDRESS, ALL_MEMBER_FIELDS, POINT_FIELDS, Row
from backoffice.memberlist.scope import keep_within
from backoffice.memberlist.summary import Summary
from backoffice.memberlist.taxstatuses import store_tax_statuses
from backoffice.memberlist.writing import assign, write
from core.cells import text_of
from core.days import Period
from core.errors import Refused
from core.headers import fold
from members.models import Community, Member, User
from meteringpoints import changes, participations, series
from meteringpoints.models import MeteringPoint, Participation
from tariffs.models import Tariff

_COLUMN_OF_FIELD = {
    "point": "metering_point",
    "first_day": "active_from",
    "last_day": "active_to",
    "static_share_percent": "static_share",
}


def import_members(
    name: str,
    content: bytes,
    options: Options | None = None,
    *,
    today: date,
    dry_run: bool = False,
    user: User | None = None,
    within: Collection[int] | None = None,
) -> Summary:
    """Store all of the list, or raise `Refused` with all its problems and store nothing.

    With `within`, only the communities with these ids, and stored members and points of theirs, may be named.
    """
    job = _Import(find_list(name, content), options or Options(), today, within)
    try:
        with transaction.atomic():
            job.run(user)
            transaction.set_rollback(dry_run)
    except IntegrityError:
        raise Refused(_("Someone else has just added the same members or points. Import again.")) from None
    return job.summary


class _Import:
    """Writes as it goes and collects problems, so it must run in a transaction that they roll back."""

    def __init__(self, found: Found, options: Options, today: date, within: Collection[int] | None) -> None:
        self.found, self.table, self.options, self.today, self.within = (
            found,
            found.table,
            options,
            today,
            within,
        )
        self.summary, self.notes = Summary(), Notes()
        self.rows: list[Row] = []
        self.touched_members: set[int] = set()
        self.touched_periods: set[Period] = set()

    def run(self, user: User | None) -> None:
        self.rows = rows_of(self.found, self.options, self.today, self.notes)
        if self.within is not None:
            keep_within(self.rows, self.within, self.notes)
        balances = self._merged("member", openings.FIELDS)
        openings.check_days(balances, self.today, self.notes)
        members = self._known_members() if self.found.form is Form.BALANCES else self._store_list()
        if self.found.form is Form.EEGFAKTURA and self.within is None:
            self.summary.mandates = store_mandates(self.rows, members, self.today, self.notes)
        elif self.found.form is Form.EEGFAKTURA:
            self.notes.warnings.append(
                _("SEPA mandates are taken over only if the operator imports the file.")
            )
        day = min(self.options.active_from or self.today, self.today)
        self.summary.openings = openings.post_openings(balances, members, day, user)
        self.summary.warnings = self.notes.skipped + self.notes.warnings

    def _known_members(self) -> dict[str, Member]:
        members = {each.number: each for each in Member.objects.filter(erased_at=None).only("number")}
        for row in self.rows:
            if row.values["member"] not in members:
                self._refuse(row, "member", _("No member has this number. Leading zeros count."))
        self.notes.raise_faults()
        return members

    def _store_list(self) -> dict[str, Member]:
        communities = Community.objects.all()
        self._look_up(
            "community",
            communities if self.within is None else communities.filter(pk__in=self.within),
            _("There is no community “%(code)s”. Known codes: %(known)s"),
        )
        self._look_up(
            "tariff", Tariff.objects.all(), _("There is no tariff “%(code)s”. Known codes: %(known)s")
        )
        members = self._store_members()
        points, altered_points = self._store_points()
        spans = self._store_participations(members, points)
        taxed_anew = store_tax_statuses(spans, self.notes)
        self.summary.tax_statuses_set = len(taxed_anew)

        self.notes.raise_faults()
        for span in Participation.objects.filter(
            point__in=altered_points | {each.point_id for each in taxed_anew}
        ):
            self._touch(span)
        if self.touched_periods:
            self._mark_for_settlement()
        return members

    def _mark_for_settlement(self) -> None:
        """Bulk writes send no signals. A price can depend on what the holder does in other communities."""
        periods = self.touched_periods
        period = Period(min(each.start for each in periods), max(each.end for each in periods))
        theirs = Participation.objects.filter(member__in=self.touched_members)
        community_ids = set(theirs.values_list("community", flat=True))
        changes.mark_period(period, community_ids)
        series.mark_days_with_data(community_ids, period)

    def _refuse(self, row: Row, key: str, cause: str) -> None:
        self.notes.refuse(row.record, key, cause)

    def _warn(self, row: Row, key: str, note: str) -> None:
        self.notes.warn(row.record, key, note)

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
                    self._refuse(row, name, earlier.says(name, number))
        return merged

    def _store_members(self) -> dict[str, Member]:
        wanted = self._merged("member", ALL_MEMBER_FIELDS)
        listed = Member.objects.filter(number__in=wanted)
        stored = {each.number: each for each in listed.order_by("pk").select_for_update(no_key=True)}
        # A spreadsheet turns 0012 into 12 and 1001 into 1.001, which would hand the point to a new member.
        alike = {
            fold(number).lstrip("0"): number for number in Member.objects.values_list("number", flat=True)
        }
        partly_read = {text_of(record["member"]) for record, _key, _cause in self.notes.faults}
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
        self.summary.members = write(new + changed, ALL_MEMBER_FIELDS, len(wanted))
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
        if not self.notes.faults:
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
