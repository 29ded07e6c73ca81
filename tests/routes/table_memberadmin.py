from tests.routes.table import MEMBERS_STAFF, Route
from tests.routes.table_signup import prepare

__all__ = ["ROUTES", "prepare"]

ROUTES = [
    Route("admin-declaration", MEMBERS_STAFF, kwargs=lambda world: {"pk": world.member.member.application.pk})
]
