"""`/healthz`, and a line in the log for each other request."""

import logging
import os
import time
from http import HTTPMethod, HTTPStatus

from django.conf import settings
from django.db import Error
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from core.history import Handler
from members.models import Operator

logger = logging.getLogger(__name__)


def health_check(get_response: Handler) -> Handler:
    """Not a route: probes come over plain HTTP and name any host, so this stands before those checks."""

    def respond(request: HttpRequest) -> HttpResponseBase:
        return _health(request) if request.path_info in ("/healthz", "/healthz/") else get_response(request)

    return respond


@never_cache
@require_safe
def _health(request: HttpRequest) -> HttpResponseBase:
    if _is_healthy():
        return JsonResponse({"status": "ok"})
    return JsonResponse({"status": "unavailable"}, status=HTTPStatus.SERVICE_UNAVAILABLE)


def _is_healthy() -> bool:
    """The broker is not asked, since pages work without it."""
    try:
        Operator.objects.exists()
    except Error:
        logger.exception("The health check cannot read the database")
        return False
    if not (is_writable := os.access(settings.TEILSTROM_HOME, os.W_OK)):
        logger.error("The health check cannot write to the data folder")
    return is_writable


def log_requests(get_response: Handler) -> Handler:
    """Names the route's pattern, since an address can hold a token, a number or a search."""

    def respond(request: HttpRequest) -> HttpResponseBase:
        began = time.perf_counter()
        response = get_response(request)
        facts = {
            "method": request.method if request.method in HTTPMethod.__members__ else None,
            "route": f"/{request.resolver_match.route}" if request.resolver_match else None,
            "status": response.status_code,
            "ms": round((time.perf_counter() - began) * 1000),
        }
        logger.info("Request", extra={"public": facts})
        return response

    return respond
