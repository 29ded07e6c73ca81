from datetime import date

import pytest

from billing.factors.proposal import Wishes
from billing.factors.suggesting import suggest_factors
from tests import factories as f
from tests.energy import deliver

DAY, TODAY = date(2024, 4, 10), date(2024, 5, 6)


class Region:
    """At noon, a consumer that is half in the EEG and half in the BEG uses 10 kWh. They have 8 and 20."""

    def __init__(self):
        self.eeg, self.beg = f.CommunityFactory(code="eeg"), f.CommunityFactory(code="beg", kind="beg")
        self.in_eeg = self.consumer(self.eeg, 10, factor=50)
        self.point = self.in_eeg.point
        self.in_beg = self.also(self.in_eeg, self.beg, 50)
        self.plants = [self.plant(self.eeg, 8), self.plant(self.beg, 20)]
        for span in (self.in_eeg, self.plants[0]):
            f.SheetFactory(tariff=span.tariff)

    def consumer(self, community, kwh, **fields):
        span = f.ConsumerFactory(community=community, **fields)
        deliver(span.point, DAY, {48: kwh})
        return span

    def plant(self, community, kwh, **fields):
        span = f.ProducerFactory(community=community, **fields)
        deliver(span.point, DAY, {48: kwh})
        return span

    def also(self, span, community, factor):
        return f.ConsumerFactory(point=span.point, member=span.member, community=community, factor=factor)

    def suggest(self, community=None, last_day=DAY, **wishes):
        wished = Wishes(first_day=DAY, last_day=last_day, **wishes)
        return suggest_factors(wished, today=TODAY, community=community)

    def rows(self, suggestion, point=None):
        number = (point or self.point).number
        return {row.community: row for row in suggestion.proposal.rows if row.metering_point == number}

    def factors(self, **wishes):
        return {code: row.factor for code, row in self.rows(self.suggest(**wishes)).items()}


@pytest.fixture
def region(db):
    f.OperatorFactory()
    return Region()
