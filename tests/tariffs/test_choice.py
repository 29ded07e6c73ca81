from datetime import date

from meteringpoints.models import MeteringPoint
from tariffs.choice import earliest_tariff_change, tariffs_for
from tariffs.models import Sheet, Tariff
from tests.tariffs.helpers import joined

MAY = date(2025, 5, 10)


def offered(kind="eeg", day=MAY, **plant):
    point = MeteringPoint(direction="generation" if plant else "consumption", **plant)
    return [tariff.code for tariff in tariffs_for(point, kind, day)]


def test_consumers_get_the_open_tariffs_of_their_kind_of_community(example):
    assert offered() == ["regional-fix", "regional-flex"]
    assert offered("beg") == ["austria-flex"]
    assert offered(day=date(2024, 12, 31)) == ["regional-flex"]
    Tariff.objects.filter(code="regional-flex").update(is_open=False)
    assert offered() == ["regional-fix"]


def test_plants_get_the_tariffs_of_their_type_and_size(example):
    assert offered(plant="pv", capacity_kw=500) == ["flex-pv"]
    assert offered("beg", plant="pv", capacity_kw=9, full_feed_in=True) == ["flex-pv-full"]
    assert offered(plant="wind", capacity_kw=900, full_feed_in=True) == ["flex-wind"]
    assert offered(plant="pv", capacity_kw=501) == offered(plant="pv") == offered(plant="hydro") == []


def test_the_tariff_changes_when_the_binding_ends(example):
    flex, fix = joined("regional-flex"), joined("regional-fix")
    assert earliest_tariff_change(flex, MAY) == date(2025, 7, 1)
    assert earliest_tariff_change(fix, MAY) == date(2026, 1, 1)
    fix.tariff.sheets.update(last_day=date(2025, 8, 31))
    assert earliest_tariff_change(fix, MAY) == date(2025, 9, 1)
    Sheet.objects.update(binding="")
    assert earliest_tariff_change(flex, MAY) == date(2025, 5, 11)
