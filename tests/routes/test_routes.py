import importlib
from pathlib import Path

import pytest

from tests.routes.table import EVERYONE, MEMBERS, STAFF, Route
from tests.routes.walker import all_routes, faults
from tests.routes.world import World

AREAS = sorted(path.stem for path in Path(__file__).parent.glob("table_*.py"))


def table(area):
    return importlib.import_module(f"tests.routes.{area}")


def test_every_route_is_listed_in_a_table():
    listed = {route.name for area in AREAS for route in table(area).ROUTES}
    assert sorted({name for name, _pattern in all_routes()} - listed) == []


@pytest.mark.parametrize("area", AREAS)
def test_each_role_gets_what_it_may_see_and_no_more(db, area):
    world, module = World(), table(area)
    if hasattr(module, "prepare"):
        module.prepare(world)
    found = [fault for route in module.ROUTES for fault in faults(route, world)]
    assert not found, "\n".join(found)


def test_the_walker_notices_an_open_door_a_locked_one_and_a_leak(db):
    world = World()
    assert "GET / as stranger: is let in with 200" in faults(Route("welcome", STAFF), world)
    assert "/admin/ as member: is refused with 302" in faults(Route("admin:index", MEMBERS), world)
    world.operator.name = world.other.member.name
    world.operator.save()
    assert "GET / as member: shows Otto Fremdling" in faults(Route("welcome", EVERYONE), world)
