"""The findings that are open, and staff's ways out of them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.db.models import Count, Q
from django.utils.formats import localize
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from allocation.audit import Action, Cause, Kind, Status
from allocation.models import DayShare, Decision, Finding
from core.bulk import insert_objects
from core.days import Period, list_days
from core.errors import Refused
from core.units import from_millionths
from members.models import Community, User
from meteringpoints.changes import mark_days
from meteringpoints.models import CommunityDay, MeteringPoint, Participation


class OpenFinding(NamedTuple):
    """The two figures are day totals, and only a mismatch has them. `detail` is in the active language."""

    day: date
    kind: Kind
    point_number: str
    point_id: int
    member_id: int
    operator_ukwh: int | None
    own_ukwh: int | None
    detail: str


def open_findings(community: Community, period: Period, *, today: date) -> list[OpenFinding]:
    """In order of day and point. A day that waits for settlement is not searched for missing data."""
    stored = Finding.objects.filter(_within(community, period)).select_related("point")
    findings = [
        OpenFinding(
            each.day,
            Kind(each.kind),
            each.point.number,
            each.point_id,
            each.member_id,
            each.operator_ukwh,
            each.own_ukwh,
            _detail(each),
        )
        for each in stored
    ]
    changed = CommunityDay.objects.filter(_within(community, period), changed=True)
    findings += _missing(community, period, today, leave_out=set(changed.values_list("day", flat=True)))
    return sorted(findings, key=lambda finding: (finding.day, finding.point_number, finding.kind))


def accept_mismatches(community: Community, period: Period, *, reason: str, user: User | None = None) -> int:
    """Bill the operator's figures as they stand. Returns how many findings that closed."""
    return _resolve_stored(community, _within(community, period), Kind.MISMATCH, Action.ACCEPT, reason, user)


def resolve(
    community: Community,
    period: Period,
    *,
    kind: Kind,
    action: Action,
    reason: str,
    today: date,
    point: MeteringPoint | None = None,
    user: User | None = None,
) -> int:
    """Decide the findings of one kind, for one point or all, and return how many there were.

    Their days are marked as changed; the next settlement carries the decision out.
    """
    if kind == Kind.MISSING and action == Action.ACCEPT:
        raise Refused(_("A missing value cannot be accepted. Import it, or declare it zero."))
    if kind == Kind.MISMATCH and action == Action.ZERO:
        raise Refused(_("A mismatch cannot be declared zero. Accept it, or import corrected data."))
    chosen = _within(community, period) & (Q(point=point) if point else Q())
    if kind != Kind.MISSING:
        return _resolve_stored(community, chosen, kind, action, reason, user)

    decided = set(Decision.objects.filter(chosen, kind=kind).values_list("day", "point_id"))
    # Changed days count here: a decision about one point must not hide the next point's gap on that day.
    decisions = [
        Decision(day=gap.day, point_id=gap.point_id, kind=kind, action=action)
        for gap in _missing(community, period, today, leave_out=set())
        if (point is None or gap.point_id == point.pk) and (gap.day, gap.point_id) not in decided
    ]
    return _record(community, decisions, reason, user)


def day_warnings(community: Community, days: Iterable[date]) -> list[str]:
    """What looks wrong about these allocated days without holding anything back."""
    days = set(days)
    if not days:
        return []
    counts = (
        DayShare.objects.filter(community=community, day__range=(min(days), max(days)), quarter_hours__gt=0)
        .values_list("day")
        .annotate(points=Count("pk"), idle=Count("pk", filter=Q(measured_ukwh=0)))
    )
    idle_days = [day for day, points, idle in counts if day in days and 2 * idle > points]
    if not idle_days:
        return []
    return [
        _("%(community)s: most points report only zeros on %(days)s. Ask the grid operator if that is right.")
        % {"community": community.code, "days": list_days(idle_days)}
    ]


def _within(community: Community, period: Period) -> Q:
    return Q(community=community, day__gte=period.start, day__lt=period.end)


def _missing(
    community: Community, period: Period, today: date, leave_out: set[date]
) -> Iterator[OpenFinding]:
    """Counts complete points per day first, and looks at single points only on days that fall short."""
    past = period & Period(date.min, today)
    participations = Participation.objects.filter(community=community).overlapping(past)
    expected: Counter[date] = Counter()
    for first_day, last_day, points in participations.values_list("first_day", "last_day").annotate(
        Count("pk")
    ):
        expected.update(dict.fromkeys(Period.inclusive(first_day, last_day) & past, points))
    complete = DayShare.objects.filter(_within(community, past)).exclude(status=Status.MISSING)
    found = dict(complete.values_list("day").annotate(Count("pk")))
    short = {day for day, points in expected.items() if found.get(day) != points} - leave_out
    if not short:
        return

    present = set(complete.filter(day__in=short & found.keys()).values_list("day", "point_id"))
    searched = Period.inclusive(min(short), max(short))
    detail = _("Quarter hours are missing.")
    for first_day, last_day, number, point_id, member_id in participations.values_list(
        "first_day", "last_day", "point__number", "point_id", "member_id"
    ):
        for day in Period.inclusive(first_day, last_day) & searched:
            if day in short and (day, point_id) not in present:
                yield OpenFinding(day, Kind.MISSING, number, point_id, member_id, None, None, detail)


def _detail(finding: Finding) -> str:
    if finding.operator_ukwh is not None and finding.own_ukwh is not None:
        text = _("The grid operator has %(operator)s kWh; we calculate %(own)s kWh.") % {
            "operator": localize(from_millionths(finding.operator_ukwh)),
            "own": localize(from_millionths(finding.own_ukwh)),
        }
        if finding.cause == Cause.FACTOR:
            text += " " + _("Its figures do not fit the participation factor stored here.")
        return text
    cause = {
        Cause.L3: _("Provisional value (L3)"),
        Cause.NEGATIVE: _("Negative value"),
        Cause.ABOVE_MEASURED: _("More shared than measured"),
        Cause.SURPLUS: _("More surplus than feed-in"),
    }[Cause(finding.cause)]
    return ngettext(
        "%(cause)s in %(count)d quarter hour.", "%(cause)s in %(count)d quarter hours.", finding.quarter_hours
    ) % {"cause": cause, "count": finding.quarter_hours}


@transaction.atomic
def _resolve_stored(
    community: Community, chosen: Q, kind: Kind, action: Action, reason: str, user: User | None
) -> int:
    findings = Finding.objects.filter(chosen, kind=kind)
    seen = list(findings.values("day", "point_id", "fingerprint", "operator_ukwh", "own_ukwh"))
    count = _record(community, [Decision(kind=kind, action=action, **each) for each in seen], reason, user)
    # These days are now locked and marked, so settlement brings back any finding that the decisions miss.
    findings.filter(day__in={each["day"] for each in seen}).delete()
    return count


@transaction.atomic
def _record(community: Community, decisions: list[Decision], reason: str, user: User | None) -> int:
    if not reason.strip():
        raise Refused(_("Give a reason; it is stored with the decision."))
    mark_days((community.pk, decision.day) for decision in decisions)
    for decision in decisions:
        decision.community, decision.reason, decision.user = community, reason.strip(), user
    insert_objects(decisions)
    return len(decisions)
