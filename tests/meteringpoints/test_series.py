from datetime import date, timedelta

import pytest

from core.days import ALWAYS, Period
from meteringpoints.models import CommunityDay
from meteringpoints.readings import Code, Quality
from meteringpoints.series import days_with_data, load_days, mark_days_with_data
from tests.energy import day_series, deliver, store
from tests.factories import CommunityFactory, ConsumerFactory, MemberFactory, PlantFactory, PointFactory

pytestmark = pytest.mark.django_db
DAY = date(2026, 3, 10)


def test_loads_days_of_every_length_in_the_order_asked_for(django_assert_num_queries):
    club, (first, second, silent) = CommunityFactory(), PointFactory.create_batch(3)
    lengths = {date(2026, 3, 29): 92, DAY: 96, date(2026, 10, 25): 100}
    for day in lengths:
        deliver(first, day, "1", community=club)
        deliver(second, day, "-0.000002", community=club)
    with django_assert_num_queries(1):
        matrices = load_days(club, {day: [second.pk, silent.pk, first.pk] for day in lengths})
    for day, length in lengths.items():
        assert matrices[day].measured_ukwh.tolist() == [[-2] * length, [0] * length, [1_000_000] * length]
        assert matrices[day].measured_quality[:, -1].tolist() == [Quality.L1, Quality.NONE, Quality.L1]


def test_a_day_without_data_or_points_is_empty():
    matrices = load_days(CommunityFactory(), {DAY: [PointFactory().pk], date(2026, 3, 11): []})
    assert not matrices[DAY].shared_quality.any()
    assert matrices[date(2026, 3, 11)].measured_ukwh.shape == (0, 96)


def test_sold_prefers_the_factored_pair_in_each_quarter_hour():
    club, plant = CommunityFactory(), PlantFactory()
    series = [
        day_series(plant, DAY, Code.MEASURED, "10"),
        day_series(plant, DAY, Code.SURPLUS, {0: "3", 1: "3", 2: None}),
        day_series(plant, DAY, Code.FACTORED, "5"),
        day_series(plant, DAY, Code.FACTORED_SURPLUS, {0: "1", 1: None, 2: None}, Quality.L2),
    ]
    store(series, community=club)
    matrix = load_days(club, {DAY: [plant.pk]})[DAY]
    assert matrix.shared_ukwh[0, :3].tolist() == [4_000_000, 7_000_000, 0]
    assert matrix.shared_quality[0, :3].tolist() == [Quality.L2, Quality.L1, Quality.NONE]


@pytest.mark.parametrize(("allocation", "expected"), [("own", [1, 2]), ("operator", [2, 2])])
def test_tables_count_only_where_the_community_allocates(allocation, expected):
    club, point = CommunityFactory(allocation=allocation), PointFactory()
    deliver(point, DAY, "0.000002", community=club)
    deliver(point, DAY, "0.000001", quality={1: Quality.L3})
    deliver(point, DAY, "9", community=CommunityFactory())
    assert load_days(club, {DAY: [point.pk]})[DAY].measured_ukwh[0, :2].tolist() == expected


def test_data_that_came_first_is_found_once_the_point_takes_part():
    own, operator, point = CommunityFactory(), CommunityFactory(allocation="operator"), PointFactory()
    before, table_day, report_day, after = Period(DAY, DAY + timedelta(4))
    for day in (before, table_day, after):
        deliver(point, day, "1")
    deliver(point, report_day, "1", community=operator)
    same = {"point": point, "member": MemberFactory(), "factor": 30}
    for club in (own, operator):
        ConsumerFactory(**same, community=club, first_day=table_day, last_day=report_day)
    ConsumerFactory(**same)

    assert (days_with_data(own, ALWAYS), days_with_data(operator, ALWAYS)) == ({table_day}, {report_day})
    assert days_with_data(own, Period(report_day)) == set()
    CommunityDay.objects.all().delete()  # saving a participation has marked its days already
    mark_days_with_data([own.pk, operator.pk], ALWAYS)
    marked = CommunityDay.objects.filter(changed=True).values_list("community_id", "day")
    assert set(marked) == {(own.pk, table_day), (operator.pk, report_day)}
