"""By rule: whatever the admin serves is for staff alone. test_back_office.py visits it as each of them."""

from django.contrib import admin

from tests.routes.table import EVERYONE, STAFF, Route
from tests.routes.walker import all_routes

MODELS = {f"admin:{model._meta.app_label}_{model._meta.model_name}_": model for model in admin.site._registry}
PUBLIC = [
    Route("admin-first-user", EVERYONE, status=404),
    Route("admin-invitation", EVERYONE, lambda world: {"token": "made-up"}),
    Route("admin:logout", EVERYONE),
    # Routes of ours at the same addresses answer in their place.
    Route("admin:login", STAFF),
    Route("admin:password_change", EVERYONE),
]
_LISTED = {"admin-login", "admin-password", *(route.name for route in PUBLIC)}
PATTERNS = {
    name: pattern
    for name, pattern in all_routes()
    if name.startswith(("admin:", "admin/", "admin-")) and name not in _LISTED
}


def model_of(name):
    return next((model for prefix, model in MODELS.items() if name.startswith(prefix)), None)


def route_to(name, key=1):
    made_up = {"app_label": "members", "url": "unknown"}
    kwargs = {each: made_up.get(each, key) for each in PATTERNS[name].pattern.regex.groupindex}
    return Route(name, STAFF, lambda world: kwargs, visitors=frozenset({"stranger", "member"}))


ROUTES = PUBLIC + [route_to(name) for name in PATTERNS]
