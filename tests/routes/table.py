"""How an area describes its routes: a module `table_AREA.py` with a list `ROUTES`.

The module may also have `prepare(world)`, which adds the rows that its routes need.
"""

from collections.abc import Callable
from dataclasses import dataclass

OPERATOR = frozenset({"staff"})
OVERSEERS = OPERATOR | {"auditor"}
WRITERS = OPERATOR | {"members_staff", "others_staff"}
STAFF = OVERSEERS | WRITERS
# The address names something of `world.member`'s community.
MEMBERS_STAFF = STAFF - {"others_staff"}
# The address names something of `world.member`, so `world.other` must be refused.
OWNER = frozenset({"member"})
# The same address shows each member their own data.
MEMBERS = OWNER | {"other"}
SIGNED_IN = MEMBERS | STAFF
EVERYONE = SIGNED_IN | {"stranger"}


def nothing(world):
    return {}


@dataclass(frozen=True)
class Route:
    """`name` is the URL's name, or its pattern if it has none. A route may be listed more than once."""

    name: str
    allowed: frozenset[str]
    kwargs: Callable = nothing
    query: Callable = nothing
    data: Callable = nothing
    # What allowed roles get if that looks like a refusal, such as 404 for a made-up token.
    status: int | None = None
    # The roles to visit it in, if not all.
    visitors: frozenset[str] | None = None
