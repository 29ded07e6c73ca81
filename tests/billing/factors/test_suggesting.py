from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.factors.newcomers import newcomer_of
from billing.factors.proposal import Figures, Hold, Newcomer
from core.days import ONE_DAY
from membership import changes, recording, spans
from membership.data import to_json
from membership.models import Enrolment, GridRequest
from meteringpoints.models import GridOperator, Participation
from meteringpoints.readings import Quality
from tariffs.models import GridSaving
from tests import factories as f
from tests.billing.factors.conftest import DAY, TODAY
from tests.energy import deliver

pytestmark = pytest.mark.usefixtures("english")
EVEN, BEST = {"eeg": 50, "beg": 50}, {"eeg": 80, "beg": 20}


def test_the_command_prints_a_row_per_participation_and_changes_nothing(region, teilstrom):
    done = teilstrom("suggest_factors", "--from", DAY, "--to", DAY + ONE_DAY, "--format", "json")

    assert done.status == 0
    assert [(row["community"], row["factor"], row["kwh"]) for row in done.rows] == [
        ("beg", 20, "2.000"), ("eeg", 80, "8.000"), ("eeg", 100, "8.000"), ("beg", 100, "2.000")
    ]  # fmt: skip
    assert "Left out for lack of measured values: 2024-04-11." in done.err
    assert "3.00 ct per kWh is assumed: eeg" in done.err
    assert sorted(Participation.objects.values_list("factor", flat=True)) == [50, 50, 100, 100]
    assert not GridRequest.objects.exists()


@pytest.mark.parametrize(
    ("first", "last", "cause"),
    [("2024-01-01", "2024-01-31", "no measured values"), ("2024-04-10", "2024-04-09", "before the first")],
)
def test_the_command_refuses_a_period_that_says_nothing(region, teilstrom, first, last, cause):
    done = teilstrom("suggest_factors", "--from", first, "--to", last)
    assert (done.status, cause in done.err) == (1, True)


def test_prices_both_sets_of_factors(region):
    # A consumer pays (10 + 1) × 1.2 ct and saves 3 ct; a plant gets 10 − 1.2 ct.
    found = region.suggest()
    row, plant = region.rows(found)["eeg"], region.rows(found, region.plants[0].point)["eeg"]
    assert row.current == Figures(Decimal(5), Decimal("0.66"), Decimal("0.15"))
    assert row.proposed == Figures(Decimal(8), Decimal("1.06"), Decimal("0.24"))
    assert plant.proposed == Figures(Decimal(8), Decimal("0.70"), Decimal(0))


def test_weights_the_eeg_by_the_entered_saving(region):
    GridOperator.objects.create(code="AT009999", name="Netz", area="graz")
    GridSaving.objects.create(area="graz", first_day=f.LONG_AGO, level_7_ct=5)
    found = region.suggest()
    assert found.proposal.worth == pytest.approx(8 * 1.5 + 2)
    assert not any("assumed" in warning for warning in found.warnings)


def test_names_the_members_who_would_lose(region):
    # The BEG's plant sells 2 kWh instead of 5. The consumer buys 10 kWh either way.
    assert region.suggest().warnings[0].endswith(f"10 % less than today: {region.plants[1].member.number}.")


def test_leaves_a_fixed_factor_alone_until_it_is_released(region):
    recording.fix_factor(region.in_beg, today=TODAY, fixed=True)
    assert region.factors() == EVEN
    recording.fix_factor(region.in_beg, today=TODAY, fixed=False)
    assert region.factors() == BEST


def test_leaves_a_static_community_alone(region):
    region.beg.distribution = "static"
    region.beg.save()
    assert region.factors() == EVEN


def test_leaves_a_point_alone_while_a_change_is_under_way(region):
    changes.request_factor_change(region.in_beg, 40, today=TODAY)
    assert region.factors() == EVEN


def test_starts_from_todays_factors_and_raises_the_sum_only_when_told(region):
    recording.record_factor(region.in_beg, date(2024, 5, 1), 10, chosen=False)
    assert region.factors() == {"eeg": 59, "beg": 1}
    assert region.factors(use_room=True) == BEST


def test_does_not_count_on_a_plant_that_has_left(region):
    spans.end(region.plants[0], date(2024, 4, 30), comes_back=False)
    assert region.rows(region.suggest(), region.plants[0].point)["eeg"].held == Hold.ENDED
    assert region.factors() == {"eeg": 1, "beg": 99}


def test_looks_back_where_everything_has_ended(region):
    Participation.objects.update(last_day=DAY)
    assert region.factors() == BEST


def test_leaves_out_a_day_with_provisional_values_and_holds_a_point_without_any(region):
    deliver(region.point, DAY + ONE_DAY, {48: 10})
    deliver(region.plants[0].point, DAY + ONE_DAY, 0, quality=Quality.L3)
    deliver(region.plants[1].point, DAY + ONE_DAY, {48: 20})
    silent = region.also(f.ConsumerFactory(community=region.eeg, factor=30), region.beg, 70)

    found = region.suggest(last_day=DAY + ONE_DAY)

    assert (found.proposal.left_out, region.rows(found)["eeg"].factor) == ([DAY + ONE_DAY], 80)
    assert {(row.held, row.changes) for row in region.rows(found, silent.point).values()} == {
        (Hold.NO_DATA, False)
    }


class TestTargets:
    def test_cuts_a_large_consumer_and_says_what_that_costs(self, region):
        large = region.consumer(region.eeg, 200)
        assert region.rows(region.suggest(region.eeg), large.point)["eeg"].factor == 100

        found = region.suggest(region.eeg, coverage_target=32)

        # 8 / (5 + 20) = 32 %. It bought 8 × 200 / 205 = 7.8 kWh, and would buy 6.4.
        assert region.rows(found, large.point)["eeg"].factor == 10
        assert "They buy 1.4 kWh less and save 0.04 EUR less" in found.lines[-1]

    def test_100_kwh_a_day_are_not_large(self, region):
        region.consumer(region.eeg, 100)
        found = region.suggest(region.eeg, coverage_target=32)
        assert "7.6 % misses the target of 32 %, and no cut would change that" in found.warnings[0]
        assert not any(row.changes for row in found.proposal.rows)

    def test_proposes_no_cut_that_falls_short(self, region):
        region.consumer(region.eeg, 1100)
        found = region.suggest(region.eeg, coverage_target=60)
        # 8 / 1,105 today, and 8 / (5 + 11) with a factor of 1.
        assert "The deepest cut would lead from 0.7 % to 50.0 %" in found.warnings[0]
        assert not any(row.changes for row in found.proposal.rows)

    def test_cuts_a_large_plant(self, region):
        large = region.plant(region.eeg, 10, point__capacity_kw=26)
        assert region.rows(region.suggest(region.eeg, sales_target=50), large.point)["eeg"].factor == 20


class TestNewcomer:
    def test_a_plant_is_scaled_by_its_capacity(self, region):
        found = region.suggest(newcomer=Newcomer(community=region.eeg.pk, plant="pv", size=Decimal(30)))
        # It feeds in 24 kWh beside the other's 8, and 8 kWh are wanted.
        assert found.proposal.newcomer.with_newcomer.kwh == 6
        assert region.rows(found, region.plants[0].point)["eeg"].with_newcomer.kwh == 2

    def test_an_applicant_is_scaled_by_the_yearly_estimate(self, region):
        point = f.PointFactory()
        form = to_json(replace(spans.described(point), yearly_kwh=8 * 365))
        waiting = Enrolment.objects.create(
            member=f.MemberFactory(), point=point, community=region.eeg, form=form
        )
        assert (
            region.suggest(newcomer=newcomer_of(applicant=waiting)).proposal.newcomer.with_newcomer.kwh == 4
        )

    def test_says_when_there_is_none_of_that_type(self, region):
        found = region.suggest(newcomer=Newcomer(community=region.eeg.pk, plant="wind", size=Decimal(30)))
        assert found.proposal.newcomer is None
        assert "New plant (wind, 30.0 kW) cannot be estimated" in found.warnings[1]


def test_asks_no_query_per_point(region, django_assert_num_queries):
    with CaptureQueriesContext(connection) as few:
        region.suggest()
    for _ in range(3):
        region.also(region.consumer(region.eeg, 1, factor=50), region.beg, 50)
        region.plant(region.eeg, 1)
    with django_assert_num_queries(len(few)):
        region.suggest()
