from datetime import date, timedelta

import pytest

from allocation.days import DayRules, allocate_days
from allocation.findings import open_findings, resolve
from core.days import ALWAYS, Period
from tests.energy import deliver
from tests.factories import CommunityFactory, ConsumerFactory, ProducerFactory

DAY = date(2025, 10, 26)  # has 100 quarter hours
TOMORROW = DAY + timedelta(days=1)
KWH = 1_000_000


class Club:
    """One consumer and one plant, from DAY on."""

    def __init__(self, **settings):
        self.community = CommunityFactory(**settings)
        self.consumer = ConsumerFactory(community=self.community, first_day=DAY).point
        self.plant = ProducerFactory(community=self.community, first_day=DAY).point

    def deliver(self, point, measured, shared=None, **how):
        deliver(point, DAY, measured, community=self.community, shared=shared, **how)

    def allocate(self, today=TOMORROW):
        participations = list(self.community.participations.select_related("point"))
        days = allocate_days(
            self.community, [DAY], participations, today=today, rules_on=lambda day: DayRules(1_000, 15)
        )
        self.community.days.update(changed=False)
        return days[DAY]

    def shares(self, today=TOMORROW):
        return [(share.status, share.shared_ukwh / KWH) for share in self.allocate(today).shares]

    def findings(self, today=TOMORROW):
        return [(each.kind, each.point_id) for each in open_findings(self.community, ALWAYS, today=today)]

    def resolve(self, kind, action, **options):
        options = {"reason": "asked the grid operator", "today": TOMORROW, **options}
        return resolve(self.community, Period(DAY), kind=kind, action=action, **options)


@pytest.fixture
def club(db):
    return Club(allocation="operator")


@pytest.fixture
def own_club(db):
    return Club(allocation="own")
