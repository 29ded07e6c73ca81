from collections import defaultdict
from datetime import date, timedelta

from allocation.audit import Kind
from allocation.findings import open_findings
from core.days import Period
from eda import exchange
from members.models import Community
from membership.setup import operator_settings
from nightly.models import Night, Part
from nightly.steps.base import Done

# Grid operators have this long to replace a provisional value. Older gaps are left to staff.
ASKED_FOR = timedelta(days=60)


def fetch(part: Part) -> Done:
    received = exchange.fetch(part.night.now)
    return Done(received.processed, problems=received.problems)


def plan_asking(night: Night) -> list[Part]:
    return [Part(community=community) for community in Community.objects.filter(is_active=True)]


def ask_for_missing(part: Part) -> Done:
    assert part.community
    today = part.night.day
    overdue = Period.inclusive(today - ASKED_FOR, today - timedelta(days=operator_settings().ask_after_days))
    days: dict[int, set[date]] = defaultdict(set)
    for finding in open_findings(part.community, overdue, today=today):
        if finding.kind in (Kind.MISSING, Kind.PROVISIONAL):
            days[finding.point_id].add(finding.day)
    return Done(exchange.request_missing(part.community, days, part.night.now))


def ask_for_lists(part: Part) -> Done:
    assert part.community
    return Done(exchange.request_lists(part.community, part.night.now))


def send(part: Part) -> Done:
    sent = exchange.send_due(part.night.now)
    return Done(sent.sent, problems=sent.problems)
