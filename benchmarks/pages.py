"""Pages of the portal, the admin and the API in a large country, against the same in one of 100 points."""

from datetime import datetime, tzinfo
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
from django.core.cache.backends.locmem import LocMemCache
from django.test import Client, override_settings
from django.urls import reverse

from api import tokens
from backoffice.admin.month.ledgerwarnings import store_ledger_warnings
from benchmarks import month
from benchmarks.country import CLUB_POINTS, MONTH, morning_of
from benchmarks.results import compare, show
from benchmarks.scratch import Scratch, use
from benchmarks.timing import Time, timed
from members.models import Member, User

PERCENTILE, GOAL = 95, 1.5
_DAYS = f"first_day={MONTH.start}&last_day={MONTH.last_day}"
_LISTS = ("members_member", "meteringpoints_participation", "invoices_document", "accounts_account")
_RESOURCES = ("members", "participations", "invoices", "postings", "accounts")


class _Visitors:
    """A member with a plant who takes part in a club and the BEG, the operator, and the operator's token."""

    def __init__(self, database: str) -> None:
        self.database = database
        member = Member.objects.get(number="10003")
        member.user = User.objects.create_user(member.email)
        member.save()
        secret = tokens.issue("benchmark", today=month.TODAY, reaches_all=True)[1]
        self.clients = {area: Client(SERVER_NAME="localhost") for area in ("portal", "admin")}
        self.clients["portal"].force_login(member.user)
        self.clients["admin"].force_login(User.objects.create_superuser("staff@example.org"))
        self.clients["API"] = Client(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {secret}"})
        self.urls = {
            "portal": [reverse(f"portal-{name}") for name in ("overview", "energy", "account", "documents")],
            "admin": [
                reverse("admin:index"),
                reverse("admin-months"),
                reverse("admin-findings"),
                reverse("admin:members_member_change", args=[member.pk]),
                reverse("admin:members_member_changelist") + "?q=Mitglied+10003",
                *(reverse(f"admin:{name}_changelist") for name in _LISTS),
            ],
            "API": [
                *(reverse(f"api-{name}-list") + "?limit=50" for name in _RESOURCES),
                reverse("api-members-detail", args=[member.number]),
                reverse("api-postings-list") + f"?member={member.number}&limit=50",
                reverse("api-energy-list") + f"?member={member.number}&{_DAYS}",
            ],
        }

    def visit(self, area: str, place: int, rounds: int) -> list[Time]:
        use(self.database)
        get = partial(self._get, self.clients[area], self.urls[area][place])
        get()
        return [timed(get) for _ in range(rounds)]

    def _get(self, client: Client, url: str) -> None:
        LocMemCache("dashboard", {}).clear()  # Each visit is the first in a while.
        response = client.get(url)
        assert response.status_code == 200, (url, response.status_code, response.content[:300])


class _Then(datetime):
    @classmethod
    def now(cls, tz: tzinfo | None = None) -> Any:
        return morning_of(month.TODAY)


@override_settings(API_RATES={"token": "100000/min", "failures": "20/min"})
def run(scratch: Scratch, points: int = 10_000) -> None:
    # With no more points than the baseline, it is only a trial run.
    few, rounds = (CLUB_POINTS, 20) if points > CLUB_POINTS else (points, 1)
    large, small = (
        _Visitors(scratch.copy(month.corrected(scratch, size).database)) for size in (points, few)
    )
    with mock.patch("core.days.datetime", _Then):
        show(f"the dashboard on a day without a night: {_percentile(large.visit('admin', 0, rounds))}")
        for each in (large, small):
            use(each.database)
            store_ledger_warnings(month.TODAY)  # as the night does
        for area, urls in large.urls.items():
            ours, theirs = [], []
            for place, url in enumerate(urls):
                ours += large.visit(area, place, rounds)
                theirs += small.visit(area, place, rounds)
                slow, quick = _percentile(ours[-rounds:]), _percentile(theirs[-rounds:])
                show(
                    f"{url}: {slow.clock * 1000:.0f} ms, {slow.clock / quick.clock:.2f}× "
                    f"(processor {slow.processor * 1000:.0f} ms, {slow.processor / quick.processor:.2f}×)"
                )
            work = f"{area} at {points:,} points, {PERCENTILE}th percentile"
            compare(work, _percentile(ours), f"at {few} points", _percentile(theirs), at_most=GOAL)


def _percentile(times: list[Time]) -> Time:
    return Time(*np.percentile([(each.clock, each.processor) for each in times], PERCENTILE, axis=0))
