from django.urls import include, path, re_path
from rest_framework.routers import Route, SimpleRouter

from api.resources import RESOURCES
from api.root import Docs, Root, Schema, Unknown


class Router(SimpleRouter):
    # A row's own address comes last, since a key with slashes would swallow its operations.
    routes = sorted(SimpleRouter.routes, key=lambda route: isinstance(route, Route) and route.detail)


_router = Router()
for _prefix, _resource in RESOURCES.items():
    _router.register(_prefix, _resource, basename=f"api-{_prefix}")

urlpatterns = [
    path("v1/", Root.as_view({"get": "about"}), name="api-root"),
    path("v1/schema/", Schema.as_view(), name="api-schema"),
    path("v1/docs/", Docs.as_view(), name="api-docs"),
    path("v1/", include(_router.urls)),
    re_path(r"^(?P<rest>[\s\S]*)$", Unknown.as_view(), name="api-unknown"),
]
