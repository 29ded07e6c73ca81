"""The one shape of every answer that is not a success."""

import logging
from collections.abc import Iterator
from typing import Any

from django.core import exceptions as django_errors
from django.db import IntegrityError
from django.db.models import ProtectedError
from django.http import Http404, UnreadablePostError
from django.utils.translation import gettext as _
from rest_framework import exceptions, serializers
from rest_framework.response import Response

from core.errors import Refused
from staff.sharing import LeftToOperator

logger = logging.getLogger("django.request")

CODES = {
    400: "invalid",
    401: "unauthenticated",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    409: "refused",
    415: "unsupported_media_type",
    422: "key_reused",
    429: "throttled",
    500: "server_error",
}
_WHOLE_REQUEST = ("non_field_errors", django_errors.NON_FIELD_ERRORS)


class FaultSerializer(serializers.Serializer):
    field = serializers.CharField(help_text="Such as `points.0.number`.")
    message = serializers.CharField()


class ErrorSerializer(serializers.Serializer):
    code = serializers.ChoiceField(list(CODES.values()))
    message = serializers.CharField()
    faults = FaultSerializer(many=True)


def answer(error: Exception, context: dict[str, Any]) -> Response:
    """The framework's exception handler. It leaves nothing to Django's HTML pages."""
    if isinstance(error, django_errors.ValidationError):
        error = exceptions.ValidationError(serializers.as_serializer_error(error))
    match error:
        case exceptions.ValidationError():
            faults = list(_faults(error.detail))
            message = "\n".join(f"{field}: {text}" if field else text for field, text in faults)
            return _error(
                400, message, [{"field": field, "message": text} for field, text in faults if field]
            )
        case LeftToOperator():
            return _error(403, _("This takes a token for all communities."))
        case ProtectedError():
            kinds = sorted({str(row._meta.verbose_name_plural) for row in error.protected_objects})
            return _error(409, _("It is still in use by: %(kinds)s.") % {"kinds": ", ".join(kinds)})
        case Refused():
            return _error(409, str(error))
        case IntegrityError():
            logger.warning("A constraint refused a request: %s", error)
            return _error(409, _("This clashes with what is stored, perhaps through a change made just now."))
        case Http404():
            return _error(404, str(exceptions.NotFound.default_detail))
        case django_errors.PermissionDenied():
            return _error(403, str(error) or str(exceptions.PermissionDenied.default_detail))
        case django_errors.SuspiciousOperation() | UnreadablePostError():
            return _error(400, str(exceptions.ParseError.default_detail))
        case exceptions.APIException():
            response = _error(error.status_code, str(error.detail))
            if error.status_code == 401:
                response["WWW-Authenticate"] = "Bearer"
            if wait := getattr(error, "wait", None):
                response["Retry-After"] = str(wait)
            return response
    logger.error("Internal Server Error: %s", context["request"].path, exc_info=error)
    return _error(500, str(exceptions.APIException.default_detail))


def _error(status: int, message: str, faults: list[dict[str, str]] | None = None) -> Response:
    return Response({"code": CODES[status], "message": message, "faults": faults or []}, status)


def _faults(detail: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            yield from _faults(inner, path if key in _WHOLE_REQUEST else (*path, str(key)))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _faults(inner, path if isinstance(inner, str) else (*path, str(index)))
    else:
        yield ".".join(path), str(detail)
