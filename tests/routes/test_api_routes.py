from django.db import transaction

from tests.api.client import Api
from tests.routes import table_api
from tests.routes.walker import _readable, address, bare
from tests.routes.world import World


def test_each_token_gets_what_it_may_see_and_no_more(db):
    world = World()
    table_api.prepare(world)
    own, other = world.member, world.other
    tokens = {
        "all-write": (Api(can_write=True, reaches_all=True), []),
        "all-read": (Api(reaches_all=True), []),
        "own-write": (
            Api(can_write=True, communities=[own.community]),
            other.secrets + other.neighbours_secrets,
        ),
        "own-read": (Api(communities=[own.community]), other.secrets + other.neighbours_secrets),
        "foreign-write": (
            Api(can_write=True, communities=[other.community]),
            own.secrets + own.neighbours_secrets,
        ),
        "member": (Api(member=own.member), world.secrets_except(own)),
        "other": (Api(member=other.member), world.secrets_except(other)),
    }
    faults = []
    for route, method, allowed in table_api.BY_TOKEN:
        url = address(route, world)
        for name, (api, secrets) in tokens.items():
            with transaction.atomic():
                response = api.send(method, url)
                transaction.set_rollback(True)
            # A write without a body that is told what is wrong with it has been let in.
            is_in = response.status_code == 200 if method == "get" else response.status_code not in (403, 404)
            where, text = f"{method} {url} with {name}", bare(_readable(response.getvalue()))
            if is_in != (name in allowed) or response.status_code in (401, 405, 429, 500):
                faults.append(f"{where}: {response.status_code}")
            # Calling a value unknown repeats it, which tells the caller nothing new.
            hidden = [each for each in secrets if not (response.status_code == 400 and each in url)]
            faults += [f"{where}: shows {each}" for each in hidden if bare(each) in text]
    assert not faults, "\n".join(faults)
