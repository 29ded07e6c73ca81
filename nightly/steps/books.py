from collections import defaultdict
from datetime import date, timedelta

from django.db.models import Min
from django.utils.translation import gettext as _

from allocation.findings import day_warnings
from billing import settlement
from billing.closing import close_month
from billing.duemonths import months_due
from billing.extent import recent_and_in_turn
from billing.fees.charging import charge_fees
from billing.models import DayCharge
from billing.verification import verify
from billing.waiting import NO_OEMAG_PRICE, Wait
from core import formats
from core.days import Period
from core.errors import refuse_all
from membership.setup import operator_settings
from nightly.models import UNFINISHED, Night, Part, State
from nightly.steps.base import Done

# Others owe these, and they usually come by themselves.
_ORDINARY = (DayCharge.State.MISSING, DayCharge.State.PREVIEW, DayCharge.State.WAITING, NO_OEMAG_PRICE)


def plan_settling(night: Night) -> list[Part]:
    return [
        Part(community_id=community_id, arguments={"days": list(map(str, days))})
        for community_id, days in settlement.batches(today=night.day)
    ]


def settle_batch(part: Part) -> Done:
    assert part.community
    days = list(map(date.fromisoformat, part.arguments["days"]))
    count = settlement.settle_days(part.community.pk, days, today=part.night.day)
    return Done(count, day_warnings(part.community, days))


def charge_due_fees(part: Part) -> Done:
    issued, problems = charge_fees(part.night.day, today=part.night.day)
    return Done(len(issued), problems=problems)


def plan_closing(night: Night) -> list[Part]:
    """A part per community, so that its documents are numbered in the order of their months."""
    operator = operator_settings()
    if not operator.closes_automatically:
        return []
    due = months_due(
        over_by=night.day - timedelta(days=operator.close_after_days),
        expected_since=Night.objects.aggregate(first=Min("day"))["first"],
    )
    return [
        Part(community_id=community_id, arguments={"months": list(map(str, months))})
        for community_id, months in due.items()
    ]


def close(part: Part) -> Done:
    assert part.community
    done = Done()
    for month in map(date.fromisoformat, part.arguments["months"]):
        closed = close_month(part.community, Period.month_of(month), today=part.night.day)
        done.count += len(closed.issued)
        done.notes += [warning for warning in closed.warnings if warning not in done.notes]
        by_cause: dict[str, list[Wait]] = defaultdict(list)
        for wait in closed.held:
            by_cause[wait.cause].append(wait)
        for cause, waits in by_cause.items():
            line = _("%(month)s is held back: %(cause)s. Members concerned: %(count)d.") % {
                "month": formats.month(month),
                "cause": waits[0].explanation,
                "count": len({wait.member.pk for wait in waits}),
            }
            (done.notes if cause in _ORDINARY else done.problems).append(line)
    return done


def verify_books(part: Part) -> Done:
    """Everything on the first night and after a fault, so that a fault is reported until it is mended."""
    last = Part.objects.filter(step=part.step).exclude(state__in=UNFINISHED).order_by("pk").last()
    if last and last.state == State.DONE and last.started_at:
        refuse_all(verify(extent=recent_and_in_turn(last.started_at, part.night.day)))
    else:
        refuse_all(verify())
    return Done()
