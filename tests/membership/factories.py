"""Invented applicants, and the steps that take them through joining."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import count

from accounts import ledger
from accounts.models import Account, Entry
from core.days import VIENNA
from core.units import to_millionths
from membership import applications, grid
from membership.checking import checked_points
from membership.consents import consents_needed
from membership.data import ApplicationData, PointData
from membership.enrolments import advance
from tests.factories import point_number

TODAY = date(2026, 3, 10)
TOMORROW = TODAY + timedelta(days=1)
NOW = datetime(2026, 3, 10, 12, tzinfo=VIENNA)
_serials = count(70_000)


def point_data(**fields):
    return PointData(**{"number": point_number(next(_serials)), "direction": "consumption", **fields})


def plant_data(**fields):
    return point_data(**{"direction": "generation", "plant": "pv", "capacity_kw": Decimal(8), **fields})


def application_data(*points, packages=("regional",), **fields):
    """Ticks the required consents, unless `consents` is given."""
    serial = next(_serials)
    person = {
        "submission": f"form-{serial}",
        "first_name": "Erika",
        "last_name": "Muster",
        "street": "Sonnenweg 1",
        "postcode": "8010",
        "town": "Graz",
        "email": f"erika{serial}@example.org",
    }
    data = ApplicationData(**person | fields, points=points or (point_data(),), packages=packages)
    if "consents" in fields:
        return data
    needed = consents_needed(checked_points(data.points, packages, uid=data.uid), packages)
    return replace(data, consents=tuple(each.key for each in needed if each.required))


def applicant(*points, user=None, **fields):
    """A member who has confirmed their application and paid nothing."""
    return applications.confirm(applications.apply(application_data(*points, **fields), now=NOW), user, NOW)


def top_up(member, eur, today=TODAY):
    amount = to_millionths(Decimal(eur))
    amounts = {ledger.Leg(Account.Kind.MEMBER, member.pk): amount, ledger.Leg(Account.Kind.BANK): -amount}
    ledger.post([ledger.Due(f"test-top-up:{next(_serials)}", Entry.Kind.TOP_UP, today, amounts)])
    advance(member, today)


def paid_applicant(*points, **fields):
    member = applicant(*points, **fields)
    top_up(member, member.application.top_up_eur)
    return member


def confirm_due(today=TODAY):
    """A grid operator who grants everything as asked."""
    while request := grid.due(today).first():
        grid.confirm(request, request.wanted_day)


def statuses(member):
    return list(member.enrolments.values_list("status", flat=True))
