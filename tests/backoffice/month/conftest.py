from datetime import date

import pytest

from tests.billing.club import DAY, NOON, Club
from tests.energy import deliver
from tests.staff.people import staff_user


@pytest.fixture
def as_staff(client, db):
    def sign_in(kind="operator", *communities):
        client.force_login(staff_user(kind, *communities))
        return client

    return sign_in


@pytest.fixture
def disputed(db):
    """On two days the plant feeds in 4 kWh and the consumer uses 10, but the grid operator bills 5."""
    club = Club(DAY, date(2024, 4, 11), allocation="operator")
    for day in (DAY, date(2024, 4, 11)):
        deliver(club.consumer.point, day, {NOON: 10}, shared={NOON: 5}, community=club.community)
        deliver(club.producer.point, day, {NOON: 4}, shared={NOON: 4}, community=club.community)
    club.settle()
    club.query = f"?community={club.community.pk}&month=2024-04"
    return club
