"""The OpenAPI description."""

from functools import cache
from typing import Any

from django.utils import translation
from drf_spectacular import openapi
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer
from drf_spectacular.utils import OpenApiParameter
from rest_framework.permissions import SAFE_METHODS

from api import idempotency
from api.errors import CODES, ErrorSerializer


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "api.access.BearerToken"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class AutoSchema(openapi.AutoSchema):
    """Adds what holds for every operation: its filters, the idempotency key and the errors."""

    def get_override_parameters(self) -> list[Any]:
        if self.method not in SAFE_METHODS:
            text = "Sent again with the same key, the request gets the first answer and does nothing."
            return [
                OpenApiParameter(
                    idempotency.HEADER, str, "header", description=text, pattern=idempotency.KEY_PATTERN
                )
            ]
        filters = getattr(self.view, "filters", None)
        return [filters] if filters and self.view.action == "list" else []  # type: ignore[attr-defined]

    def _get_response_bodies(self, direction: Any = "response") -> dict[str, Any]:
        only_writes = (415, 422) if self.method in SAFE_METHODS else ()
        content = {"application/json": {"schema": self.resolve_serializer(ErrorSerializer(), "response").ref}}
        return super()._get_response_bodies(direction) | {
            str(status): {"description": code, "content": content}
            for status, code in CODES.items()
            if status not in (405, 500, *only_writes)
        }


@cache
def description() -> bytes:
    with translation.override("en"):
        return OpenApiJsonRenderer().render(SchemaGenerator().get_schema(public=True), renderer_context={})
