from datetime import date

import pytest

from allocation.models import Gift
from backoffice.setupfile.loading import load_setup
from core.errors import Refused
from tests import factories as f

PLANT, HOUSE, FLAT = map(f.point_number, (1, 2, 3))
ZERO = '[[zero_sheet]]\nfrom = 2024-01-01\nwindow = "day"\nservice_fee_ct = 2\nmax_recipients = 1\n'


@pytest.fixture(autouse=True)
def points(db, english):
    club = f.CommunityFactory(code="club")
    f.ProducerFactory(community=club, point__number=PLANT)
    for number in (HOUSE, FLAT):
        f.ConsumerFactory(community=club, point__number=number)


def gift(more="", producer=PLANT, consumers=f'["{HOUSE}"]', start="2024-10-01"):
    return (
        f'[[gift]]\ncommunity = "Club"\nproducer = "{producer}"\nconsumers = {consumers}\n'
        f"from = {start}\n{more}\n"
    )


def load(text):
    changes = load_setup("setup.toml", (text + ZERO).encode()).changes
    return [(each.created, each.keys) for each in changes if each.subject.startswith("gift")]


def test_creates_and_then_changes_nothing():
    assert load(gift(consumers=f'"at {HOUSE[2:8]}.{HOUSE[8:]}"', start='"1.10.2024"')) == [(True, [])]
    assert load(gift()) == [(False, [])]
    stored = Gift.objects.get()
    assert (stored.first_day, stored.recipients.get().point.number) == (date(2024, 10, 1), HOUSE)


def test_one_gift_ends_and_the_next_takes_its_place_in_any_order():
    load(gift())
    text = gift(consumers=f'["{FLAT}"]', start="2024-11-01") + gift("to = 2024-10-31")
    assert load(text) == [(False, ["to"]), (True, [])]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gift(producer=f.point_number(9)), "1, producer: AT.* is unknown"),
        (gift(consumers=f'["{PLANT}"]'), "1, consumers: AT.* cannot receive"),
        (gift(consumers='["AT12"]'), "1, consumers: “AT12” is not a metering point"),
        (gift(consumers="[[]]"), "1, consumers: A single value"),
        (gift(consumers="[]"), "1, consumers: This key needs a value"),
        (gift(start='""'), "1, from: This key needs a value"),
        (gift("too = 2024-10-31"), "1, too: .* Did you mean “to”"),
        (gift() + gift(), "2: This repeats"),
        (gift() + gift(consumers=f'["{FLAT}"]', start="2024-11-01"), "2: On 2024-11-01 .* The limit is 1"),
    ],
)
def test_names_the_place_of_a_fault_and_stores_nothing(text, message):
    with pytest.raises(Refused, match=rf"setup.toml, \[\[gift\]\] {message}"):
        load(text)
    assert not Gift.objects.exists()
