"""Turns a proposal into requests to the grid operator."""

from collections import defaultdict
from datetime import date, timedelta

from django.db import transaction
from django.utils.translation import gettext as _

from billing.factors.proposal import Hold, Proposal, Row
from billing.factors.roster import roster
from core.errors import Refused
from core.progress import Progress, no_progress
from members.models import Community, User
from membership import changes, grid
from membership.models import GridRequest
from membership.setup import lock
from meteringpoints.models import Participation


def open_changes(
    proposal: Proposal, *, today: date, community: Community | None = None
) -> list[tuple[Row, Participation]]:
    """What is to be asked for: all changes, or none if they have been. Refuses an outdated proposal."""
    entries = {
        (entry.span.point.number, entry.span.community.code): entry
        for entry in roster(today + timedelta(days=1), today=today, community=community)
    }
    rows = {(row.metering_point, row.community): row for row in proposal.rows if row.held != Hold.ENDED}
    changed = {key: row for key, row in rows.items() if row.changes}
    pending = grid.pending(kind=GridRequest.Kind.CHANGE_FACTOR)
    promised = {key: entry.span.factor for key, entry in entries.items()} | {
        (number, code): factor
        for number, code, factor in pending.values_list("point__number", "community__code", "factor")
    }
    if all(promised.get(key) == row.factor for key, row in changed.items()):
        return []
    for key, row in rows.items():
        entry = entries.get(key)
        now = entry and (entry.span.factor, entry.span.member.number)
        if now != (row.current_factor, row.member) or (entry and row.changes and entry.held):
            cause = _("%(point)s in %(community)s has changed since this proposal. Work out a new one.")
            raise Refused(cause % {"point": row.metering_point, "community": row.community})
    return [(row, entries[key].span) for key, row in changed.items()]


@transaction.atomic
def apply_proposal(
    proposal: Proposal,
    *,
    today: date,
    community: Community | None = None,
    user: User | None = None,
    progress: Progress = no_progress,
) -> list[GridRequest]:
    """A point's requests wait for one another, lowerings first. Grid operators take one a day per point."""
    lock()
    by_point = defaultdict(list)
    for row, span in open_changes(proposal, today=today, community=community):
        by_point[span.point_id].append((span, row.factor))
    requests = []
    for done, steps in enumerate(by_point.values(), 1):
        previous = None
        for days, (span, factor) in enumerate(sorted(steps, key=lambda step: step[1] - step[0].factor), 1):
            previous = changes.request_factor_change(
                span, factor, today=today, from_day=today + timedelta(days), waits_for=previous, user=user
            )
            requests.append(previous)
        progress(done, len(by_point))
    return requests
