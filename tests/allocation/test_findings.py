from datetime import timedelta

import pytest

from allocation.findings import accept_mismatches, day_warnings, open_findings
from allocation.models import Decision
from core.days import ALWAYS
from members.models import User
from meteringpoints.readings import Quality
from tests.allocation.conftest import DAY, KWH, TOMORROW
from tests.factories import point_number


class TestMissing:
    def test_covers_past_days_inside_a_participation_that_nothing_was_delivered_for(self, club):
        club.plant.participations.update(last_day=DAY)
        club.deliver(club.consumer, 1, 1)
        club.allocate()
        findings = open_findings(club.community, ALWAYS, today=DAY + timedelta(days=2))
        assert [(each.day, each.kind, each.point_number) for each in findings] == [
            (DAY, "missing", club.plant.number),
            (TOMORROW, "missing", club.consumer.number),
        ]

    def test_leaves_out_days_that_wait_for_settlement(self, club):
        club.deliver(club.consumer, 1, 1)
        assert club.findings() == []

    def test_zero_fills_only_the_gap_and_real_data_still_wins(self, own_club):
        own_club.deliver(own_club.consumer, {0: None, 1: 1})
        own_club.deliver(own_club.plant, 1)
        own_club.allocate()
        assert own_club.resolve("missing", "zero") == 1
        assert own_club.shares() == [("billable", 1)] * 2
        assert own_club.findings() == []
        own_club.deliver(own_club.consumer, {0: 1, 1: 1})
        assert own_club.shares() == [("billable", 2)] * 2

    def test_a_day_without_any_data_can_be_declared_zero_point_by_point(self, club):
        counts = [
            club.resolve("missing", "zero", point=point) for point in (club.plant, club.consumer, club.plant)
        ]
        assert counts == [1, 1, 0]
        assert club.community.days.get().changed
        assert club.shares() == [("billable", 0)] * 2
        assert club.findings() == []


class TestAcceptance:
    def test_holds_only_for_the_figures_that_were_accepted(self, club, english):
        club.deliver(club.consumer, 1, "0.9")
        club.deliver(club.plant, 1, 1)
        club.allocate()
        (finding,) = open_findings(club.community, ALWAYS, today=TOMORROW)
        assert finding.detail == "The grid operator has 90.000000 kWh; we calculate 100.000000 kWh."

        user = User.objects.create_user("kassa@example.org")
        assert accept_mismatches(club.community, ALWAYS, reason="confirmed", user=user) == 1
        decision = Decision.objects.get()
        assert (decision.reason, decision.user, decision.operator_ukwh) == ("confirmed", user, 90 * KWH)
        assert club.shares() == [("billable", 90), ("billable", 100)]
        assert club.findings() == []

        club.deliver(club.consumer, 1, "0.8")
        club.allocate()
        assert club.findings() == [("mismatch", club.consumer.pk)]


class TestWarnings:
    @pytest.mark.parametrize(("consumed", "warnings"), [(1, 0), (0, 1)])
    def test_zeros_are_warned_of_only_at_most_points(self, own_club, consumed, warnings):
        own_club.deliver(own_club.consumer, consumed)
        own_club.deliver(own_club.plant, 0)
        own_club.allocate()
        assert len(day_warnings(own_club.community, [DAY])) == warnings


class TestCommand:
    @pytest.fixture
    def run(self, own_club, teilstrom):
        own_club.deliver(own_club.consumer, 1, quality={3: Quality.L3})
        own_club.deliver(own_club.plant, 1)
        own_club.allocate()
        start = ["--community", own_club.community.code, "--from", DAY, "--reason", "checked"]
        return lambda *arguments: teilstrom("resolve_findings", *start, *arguments)

    @pytest.mark.parametrize(("way", "kwh"), [("--accept", 100), ("--zero", 99)])
    def test_resolves_once(self, own_club, run, way, kwh):
        arguments = ["--kind", "provisional", "--point", own_club.consumer.number.lower(), way]
        assert "1 finding resolved" in run(*arguments).err
        assert run(*arguments).status == 0
        assert Decision.objects.count() == 1
        assert own_club.shares() == [("billable", kwh)] * 2

    @pytest.mark.parametrize(
        ("arguments", "cause"),
        [
            (["--kind", "missing", "--accept"], "cannot be accepted"),
            (["--kind", "mismatch", "--zero"], "cannot be declared zero"),
            (["--kind", "provisional", "--zero", "--reason", " "], "Give a reason"),
            (["--kind", "provisional", "--zero", "--to", "2025-01-01"], "before the first"),
            (["--kind", "provisional", "--zero", "--point", "AT1"], "not a metering point"),
            (["--kind", "provisional", "--zero", "--point", point_number(1)], "never taken part"),
        ],
    )
    def test_refuses_with_the_cause(self, own_club, run, arguments, cause):
        outcome = run(*arguments)
        assert (outcome.status, cause in outcome.err) == (1, True)
        assert own_club.findings() == [("provisional", own_club.consumer.pk)]
