import numpy as np
import pytest

from allocation.audit import Ruling, Terms, audit_day
from meteringpoints.readings import DayMatrix, Quality

KWH = 1_000_000
CONSUMER, NEIGHBOUR, PLANT = range(3)


def sound_day():
    """Two quarter hours in which 1 and 3 kWh of demand share 2 kWh."""

    def series(*ukwh, quality=Quality.L1):
        return np.array([[each] * 2 for each in ukwh]), np.full((3, 2), quality, np.uint8)

    return DayMatrix(
        *series(KWH, 3 * KWH, 2 * KWH),
        *series(0, 0, 0, quality=Quality.NONE),
        *series(KWH // 2, 3 * KWH // 2, 2 * KWH),
    )


def audit(day, rulings=(), factors=(100, 100, 100), fixed_ppm=None, bills_own=False):
    terms = Terms(np.array([False, False, True]), np.array(factors), fixed_ppm, bills_own, 1_000)
    return audit_day(day, terms, rulings)


def found(verdict):
    return [(fault.row, fault.kind, fault.cause) for fault in verdict.faults]


def rule(verdict, action):
    first = verdict.faults[0]
    return [Ruling(first.row, first.kind, action, first.fingerprint)]


class TestMismatch:
    @pytest.mark.parametrize(("off", "faults"), [(1_000, []), (1_001, [(CONSUMER, "mismatch", "shares")])])
    def test_starts_above_the_tolerance_and_leaves_the_day_billable(self, off, faults):
        day = sound_day()
        day.shared_ukwh[CONSUMER, 0] += off
        verdict = audit(day)
        assert found(verdict) == faults
        assert verdict.statuses == ["billable"] * 3
        assert verdict.shared_ukwh[CONSUMER].sum() == KWH + off

    def test_is_not_looked_for_while_anything_is_missing(self):
        day = sound_day()
        day.shared_ukwh[CONSUMER] = 0
        day.shared_quality[PLANT, 1] = Quality.NONE
        verdict = audit(day)
        assert found(verdict) == []
        assert verdict.statuses == ["billable", "billable", "missing"]

    def test_ignores_a_factored_series_of_zeros(self):
        day = sound_day()
        day.factored_quality[:] = Quality.L1
        assert found(audit(day)) == []

    def test_follows_the_operators_rounding_of_the_factored_value(self):
        day = sound_day()
        day.measured_ukwh[CONSUMER], day.measured_ukwh[NEIGHBOUR] = 1_000, 0
        day.factored_ukwh[CONSUMER], day.factored_quality[CONSUMER] = 1_000, Quality.L1
        day.shared_ukwh[:] = [[1_000], [0], [1_000]]
        assert found(audit(day, factors=(10, 100, 100))) == []

    def test_shows_a_factor_that_is_not_ours(self):
        day = sound_day()
        day.factored_ukwh[:], day.factored_quality[:] = day.measured_ukwh, Quality.L1
        assert found(audit(day, factors=(50, 100, 100))) == [
            (CONSUMER, "mismatch", "factor"),
            (NEIGHBOUR, "mismatch", "shares"),
        ]

    def test_uses_the_static_model_where_that_is_agreed(self):
        day = sound_day()
        day.shared_ukwh[:2] = KWH
        assert found(audit(day, fixed_ppm=np.array([500_000, 500_000, 0]))) == []
        assert len(audit(day).faults) == 2


class TestImplausible:
    @pytest.mark.parametrize(
        ("series", "row", "ukwh", "cause"),
        [
            ("measured_ukwh", CONSUMER, -1, "negative"),
            ("shared_ukwh", CONSUMER, -3, "negative"),
            ("shared_ukwh", CONSUMER, KWH + 3, "above_measured"),
            ("shared_ukwh", PLANT, -3, "surplus"),
        ],
    )
    def test_makes_the_point_a_preview(self, series, row, ukwh, cause):
        day = sound_day()
        getattr(day, series)[row, 0] = ukwh
        verdict = audit(day)
        assert found(verdict)[0] == (row, "implausible", cause)
        assert verdict.statuses == ["preview" if each == row else "billable" for each in range(3)]

    def test_allows_for_rounding_in_the_last_digit(self):
        day = sound_day()
        day.shared_ukwh[PLANT, 0] += 2
        assert found(audit(day)) == []

    def test_zero_takes_only_the_quarter_hours_concerned(self):
        day = sound_day()
        day.shared_ukwh[CONSUMER, 0] = 5 * KWH
        verdict = audit(day, rule(audit(day), "zero"))
        assert verdict.shared_ukwh[CONSUMER].tolist() == [0, KWH // 2]
        assert verdict.measured_ukwh[CONSUMER].tolist() == [KWH, KWH]
        assert verdict.statuses[CONSUMER] == "billable"

    def test_an_accepted_negative_value_takes_no_part_in_the_allocation(self):
        day = sound_day()
        day.measured_ukwh[CONSUMER, 0] = -KWH
        verdict = audit(day, rule(audit(day, bills_own=True), "accept"), bills_own=True)
        assert verdict.statuses == ["billable"] * 3
        assert verdict.shared_ukwh[:, 0].tolist() == [0, 2 * KWH, 2 * KWH]


class TestProvisional:
    def test_a_zero_raises_no_mismatch_against_figures_that_added_up(self):
        day = sound_day()
        day.measured_quality[CONSUMER, 0] = Quality.L3
        verdict = audit(day, rule(audit(day), "zero"))
        assert (found(verdict), verdict.shared_ukwh[CONSUMER, 0]) == ([], 0)

    @pytest.mark.parametrize(("action", "status"), [("accept", "preview"), ("zero", "billable")])
    def test_a_new_estimate_voids_an_acceptance_but_not_a_zero(self, action, status):
        day = sound_day()
        day.measured_quality[CONSUMER, 0] = Quality.L3
        rulings = rule(audit(day), action)
        assert audit(day, rulings).statuses[CONSUMER] == "billable"
        day.measured_ukwh[CONSUMER, 0] += 1_000
        assert audit(day, rulings).statuses[CONSUMER] == status

    def test_own_allocation_previews_the_day_and_makes_all_wait(self):
        day = sound_day()
        day.measured_quality[CONSUMER, 0] = Quality.L3
        day.shared_ukwh[:], day.shared_quality[:] = 0, Quality.NONE
        verdict = audit(day, bills_own=True)
        assert verdict.statuses == ["preview", "waiting", "waiting"]
        assert verdict.shared_ukwh.sum(axis=1).tolist() == [KWH, 3 * KWH, 4 * KWH]
