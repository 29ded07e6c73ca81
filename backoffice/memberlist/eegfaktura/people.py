"""Decides which rows are one member, and under which number."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from backoffice.memberlist.options import Notes
from backoffice.memberlist.reading import Row, fitting
from core.headers import fold
from members.models import Member
from membership import setup
from meteringpoints.models import Participation

_ADDRESS = ("street", "postcode", "town")


def set_members(rows: list[Row], prefix: str, notes: Notes) -> None:
    setup.lock()
    stored = {each.number: each for each in Member.objects.only("number", "name", *_ADDRESS)}
    holders = defaultdict(set)
    held = Participation.objects.filter(point__number__in={row.values["metering_point"] for row in rows})
    for point, number in held.values_list("point__number", "member__number"):
        holders[point].add(number)
    people = defaultdict(list)
    for row in rows:
        people[fold(row.record["name1"]), fold(row.record["name2"])].append(row)
        try:
            if "member" in row.values:
                row.values["member"] = fitting(Member, "number", prefix + row.values["member"])
        except ValidationError as fault:
            notes.refuse(row.record, "member", fault.messages[0])

    listed = {row.values["member"] for row in rows if "member" in row.values}
    free = _free_numbers([*stored, *listed])
    unlisted = defaultdict(list)
    for member in stored.values():
        if member.number not in listed:
            unlisted[fold(member.name)].append(member)
    first_rows: dict[str, Row] = {}
    for own_rows in people.values():
        theirs = {number for row in own_rows for number in holders[row.values["metering_point"]]}
        _number(own_rows, unlisted[fold(own_rows[0].values["name"])], theirs, free, notes)
        for number, row in {row.values["member"]: row for row in reversed(own_rows)}.items():
            if (other := first_rows.setdefault(number, row)) is not row:
                cause = _("Row %(number)d gives this number to %(name)s. Give each member their own.")
                notes.refuse(
                    row.record,
                    "member",
                    cause % {"number": other.record.row + 1, "name": other.values["name"]},
                )
            elif number in stored and number not in theirs and not _is_same(stored[number], row):
                cause = _(
                    "A stored member with another name or address has this number. "
                    "Change it, or set a prefix (--number-prefix)."
                )
                notes.refuse(row.record, "member", cause)
    for row in rows:
        _share_address(row, first_rows[row.values["member"]])


def _free_numbers(taken: list[str]) -> Iterator[str]:
    plain = [int(digits) for number in taken if (digits := fold(number)).isdecimal()]
    return map(str, count(max(setup.operator_settings().first_member_number, max(plain, default=0) + 1)))


def _is_same(member: Member, row: Row) -> bool:
    return all(fold(getattr(member, key)) == fold(row.values.get(key, "")) for key in ("name", *_ADDRESS))


def _number(
    rows: list[Row], namesakes: list[Member], holders: set[str], free: Iterator[str], notes: Notes
) -> None:
    """Give all these rows, which have one name, a number."""
    numbers = list(dict.fromkeys(row.values["member"] for row in rows if "member" in row.values))
    lacking = [row for row in rows if "member" not in row.values]
    names = {"name": rows[0].values["name"], "numbers": ", ".join(numbers)}
    if len(numbers) > 1:
        note = _(
            "%(name)s has the numbers %(numbers)s, and each gets an account. If this is one member, use one "
            "number in all their rows."
        )
        notes.warn(rows[0].record, "member", note % names)
        for row in lacking:
            notes.refuse(row.record, "member", _("This cell must not be empty."))
    elif not numbers:
        known = [each.number for each in namesakes if each.number in holders or _is_same(each, rows[0])]
        numbers = sorted(known, key=lambda number: number not in holders) or [next(free)]
        note = _("%(name)s has no number here, and is member %(numbers)s.")
        notes.warn(rows[0].record, "member", note % (names | {"numbers": numbers[0]}))
    for row in lacking:
        row.values["member"] = numbers[0]
    if lacking and len({fold(row.values.get("street", "")) for row in rows}) > 1:
        note = _("The rows of %(name)s are taken as one member, though their addresses differ.")
        notes.warn(lacking[0].record, "member", note % names)


def _share_address(row: Row, first: Row) -> None:
    """The import workbook has one address a row. It is the point's, and in the first row the member's too."""
    if row is not first and "site_street" not in row.record.table.columns:
        for key in ("name", *_ADDRESS):
            row.values.pop(key, None)
