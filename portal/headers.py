"""The headers that Django's own security middleware does not set."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.cache import add_never_cache_headers

STRICT_POLICY = {
    "default-src": "'none'",
    "script-src": "'self'",
    "style-src": "'self'",
    "img-src": "'self' data:",
    "font-src": "'self'",
    "connect-src": "'self'",
    "form-action": "'self'",
    "base-uri": "'none'",
    "frame-ancestors": "'none'",
}
# The admin's theme evaluates Alpine expressions and sets its colours in a style element.
ADMIN_POLICY = STRICT_POLICY | {"script-src": "'self' 'unsafe-eval'", "style-src": "'self' 'unsafe-inline'"}

Handler = Callable[[HttpRequest], HttpResponseBase]


def security_headers(get_response: Handler) -> Handler:
    def respond(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        policy = ADMIN_POLICY if request.path.startswith(reverse("admin:index")) else STRICT_POLICY
        response.headers.setdefault("Content-Security-Policy", "; ".join(map(" ".join, policy.items())))
        response.headers.setdefault("Permissions-Policy", "camera=(), geolocation=(), microphone=()")
        # Private unless a view says otherwise. Static files are answered before they get here.
        if "Cache-Control" not in response.headers:
            add_never_cache_headers(response)
        return response

    return respond
