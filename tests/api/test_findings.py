import io
from datetime import date, timedelta

import pytest
from python_calamine import CalamineWorkbook

from core.days import vienna_today
from core.downloads import XLSX
from meteringpoints.readings import Quality
from tests import factories as f
from tests.api.client import Api, faulty
from tests.billing.club import DAY, NOON, Club
from tests.energy import deliver

NEXT_DAY = DAY + timedelta(days=1)


@pytest.fixture
def disputed(api):
    """The grid operator bills 5 kWh where the plant feeds in only 4. The next day is missing."""
    club = Club(DAY, NEXT_DAY, allocation="operator", code="tal")
    deliver(club.consumer.point, DAY, {NOON: 10}, shared={NOON: 5}, community=club.community)
    deliver(club.producer.point, DAY, {NOON: 4}, shared={NOON: 4}, community=club.community)
    club.settle()
    return club


def workbook(api, **query):
    return api.client.get("/api/v1/findings/xlsx/", {"community": "tal", "month": "2024-04"} | query)


def findings_in(response):
    rows = CalamineWorkbook.from_filelike(io.BytesIO(response.content)).get_sheet_by_index(0).to_python()
    return rows[5:]


class TestWorkbook:
    def test_is_german_and_names_points_but_no_member(self, disputed):
        response = workbook(Api(communities=[disputed.community]))
        assert response["Content-Type"] == XLSX
        assert "befunde-tal-2024-04.xlsx" in response["Content-Disposition"]
        mismatch, *missing = findings_in(response)
        assert mismatch[:6] == ["10.04.2024", disputed.consumer.point.number, "Abweichung", 5, 4, 1]
        assert "Netzbetreiber" in mismatch[6]
        assert [row[0] for row in missing] == ["11.04.2024"] * 2
        assert disputed.consumer.member.name not in str([mismatch, missing])

    def test_keeps_to_the_month_and_the_kind(self, api, disputed):
        assert [row[2] for row in findings_in(workbook(api, kind="mismatch"))] == ["Abweichung"]
        assert findings_in(workbook(api, month="2024-05")) == []

    def test_is_refused_in_the_one_format(self, api, disputed):
        query = {"community": "tal", "month": "2024-04"}
        assert faulty(api.get("findings/xlsx/", 400, **query | {"month": "April"})) == ["month"]
        foreign = Api(communities=[f.CommunityFactory()])
        assert faulty(foreign.get("findings/xlsx/", 400, **query)) == ["community"]
        assert Api(member=disputed.consumer.member).get("findings/xlsx/", 403, **query)["code"] == "forbidden"


def compare(api, span, day=DAY, status=200, **other):
    query = {"community": span.community.code, "point": span.point.number, "day": day}
    return api.get("findings/comparison/", status, **query | other)


class TestComparison:
    def test_has_both_sides_of_each_quarter_hour(self, disputed):
        compared = compare(Api(communities=[disputed.community]), disputed.consumer)
        assert (compared["factor"], len(compared["quarter_hours"])) == (100, 96)
        assert [each for each in compared["quarter_hours"] if each["differs"]] == [
            {
                "start": "2024-04-10T12:00:00+02:00",
                "measured_kwh": "10.000000",
                "operator_kwh": "5.000000",
                "own_kwh": "4.000000",
                "difference_kwh": "1.000000",
                "differs": True,
                "is_provisional": False,
            }
        ]

    @pytest.mark.parametrize(("day", "count"), [(date(2024, 3, 31), 92), (date(2024, 10, 27), 100)])
    def test_a_day_without_values_is_null_and_as_long_as_in_vienna(self, api, day, count):
        quarters = compare(api, Club(day, day).consumer, day)["quarter_hours"]
        assert len({each["start"] for each in quarters}) == count
        assert {value for each in quarters for name, value in each.items() if "kwh" in name} == {None}

    def test_marks_provisional_values(self, api):
        club = Club()
        club.share(10, quality={NOON: Quality.L3})
        quarters = compare(api, club.consumer)["quarter_hours"]
        assert [index for index, each in enumerate(quarters) if each["is_provisional"]] == [NOON]

    def test_needs_a_day_on_which_the_point_took_part(self, api, disputed):
        assert faulty(compare(api, disputed.consumer, DAY - timedelta(days=1), 400)) == ["point"]
        elsewhere = Club(last_day=None).consumer
        assert faulty(compare(api, elsewhere, DAY, 400, community="tal")) == ["point"]
        assert faulty(compare(api, elsewhere, vienna_today() + timedelta(days=2), 400)) == ["day"]

    def test_a_shared_point_is_shown_only_in_the_tokens_community(self, api):
        here = f.ConsumerFactory(factor=40)
        there = f.ConsumerFactory(factor=60, point=here.point, member=here.member, community__kind="beg")
        scoped = Api(communities=[here.community])
        assert compare(scoped, here)["factor"] == 40
        assert faulty(compare(scoped, there, DAY, 400)) == ["community"]
        assert compare(Api(member=here.member), here, DAY, 403)["code"] == "forbidden"
