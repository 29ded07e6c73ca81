"""By rule: whatever the admin serves is for staff alone."""

from django.contrib import admin

from tests.routes.table import EVERYONE, STAFF, Route
from tests.routes.walker import all_routes

MODELS = {f"admin:{model._meta.app_label}_{model._meta.model_name}_": model for model in admin.site._registry}
PATTERNS = {name: pattern for name, pattern in all_routes() if name.startswith(("admin:", "admin/"))}
# Staff may be refused too: much of the admin is read-only, and some addresses need more than a row's key.
REFUSED_TO_STAFF = {"add": 403, "delete": 403, "autocomplete": 403, "site": 404}
# Routes of ours at the same addresses answer in their place.
SHADOWED = ("admin:login", "admin:password_change")
CATCH_ALL = "admin/(?P<url>.*)$"


def _route(name, pattern):
    model = next((model for prefix, model in MODELS.items() if name.startswith(prefix)), None)

    def kwargs(world):
        row = model and model.objects.first()
        made_up = {"app_label": "members", "content_type_id": 0, "url": "unknown"}
        return {key: made_up.get(key, row.pk if row else 0) for key in pattern.pattern.regex.groupindex}

    action = name.replace(":", "_").rpartition("_")[2]
    if name in SHADOWED:
        return Route(name, STAFF if name == "admin:login" else EVERYONE)
    if name == "admin:logout":
        return Route(name, EVERYONE)
    if name == CATCH_ALL:
        return Route(name, STAFF, kwargs, status=404)
    return Route(name, STAFF, kwargs, status=REFUSED_TO_STAFF.get(action))


ROUTES = [_route(name, pattern) for name, pattern in PATTERNS.items()]
