from datetime import date, timedelta

import pytest

from allocation.sparehours import Spare, spare_hours
from tests import factories as f
from tests.billing.club import Club
from tests.energy import deliver

pytestmark = pytest.mark.django_db
CLOCKS_GO_BACK = date(2024, 10, 27)


def levels(*, members, days):
    """All use 1 kWh at noon, 13:00 and 14:00. The plant has more at noon, and at 13:00 on 3 days."""
    club = Club(CLOCKS_GO_BACK, None)
    consumers = [club.consumer, *f.ConsumerFactory.create_batch(members - 2, **club.span)]
    for offset in range(days):
        day = CLOCKS_GO_BACK + timedelta(days=offset)
        noon = 48 if offset else 52
        for each in consumers:
            deliver(each.point, day, {noon: 1, noon + 4: 1, noon + 8: 1})
        deliver(club.producer.point, day, {noon: 9, noon + 4: 9 if offset < 3 else 1, noon + 8: 1})
    club.settle()
    return spare_hours([club.community], date(2024, 11, 10)).get(club.community)


def test_each_hour_of_the_clock_gets_one_of_three_levels():
    assert (
        levels(members=6, days=7)
        == [Spare.RARELY] * 12 + [Spare.MOSTLY, Spare.SOMETIMES] + [Spare.RARELY] * 10
    )


@pytest.mark.parametrize(("members", "days"), [(5, 7), (6, 6)])
def test_too_few_members_or_days_show_nothing(members, days):
    assert levels(members=members, days=days) is None
