from datetime import timedelta

import pytest

from billing.factors.applying import apply_proposal
from core.errors import Refused
from membership import grid, recording
from membership.models import GridRequest
from tests import factories as f
from tests.billing.factors.conftest import TODAY

pytestmark = pytest.mark.usefixtures("english")


def carry_out():
    """Confirms one request a day, as they fall due."""
    done = []
    for day in (TODAY + timedelta(days) for days in range(3)):
        for request in list(grid.due(day)):
            grid.confirm(request, request.wanted_day)
            done.append(((day - TODAY).days, request.community.code, request.factor))
    return done


def test_lowers_before_it_raises_and_a_repeat_is_harmless(region):
    proposal = region.suggest().proposal
    lowering, raising = apply_proposal(proposal, today=TODAY)

    assert raising.waits_for == lowering
    assert apply_proposal(proposal, today=TODAY) == []
    assert carry_out() == [(0, "beg", 20), (1, "eeg", 80)]
    assert apply_proposal(proposal, today=TODAY + timedelta(5)) == []


def test_a_raise_can_take_room_from_two_lowerings(region):
    recording.record_factor(region.in_beg, f.LONG_AGO, 30, chosen=False)
    region.also(region.in_eeg, f.CommunityFactory(code="idle"), 20)
    apply_proposal(region.suggest().proposal, today=TODAY)
    assert carry_out() == [(0, "idle", 1), (1, "beg", 19), (2, "eeg", 80)]


@pytest.mark.parametrize(
    "change",
    [
        lambda region: recording.record_factor(region.in_beg, TODAY, 40, chosen=False),
        lambda region: recording.record_factor(region.plants[0], TODAY, 40, chosen=False),
        lambda region: recording.fix_factor(region.in_eeg, today=TODAY, fixed=True),
    ],
)
def test_refuses_an_outdated_proposal(region, change):
    proposal = region.suggest().proposal
    change(region)
    with pytest.raises(Refused, match="has changed since this proposal"):
        apply_proposal(proposal, today=TODAY)
    assert not GridRequest.objects.exists()
