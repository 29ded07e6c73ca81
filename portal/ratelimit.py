"""Rate limits for our own forms. They count in the cache that all processes share, as allauth's do."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from allauth.core import ratelimit
from django.http import HttpRequest, HttpResponse, HttpResponseBase

from portal.access import View


def over_limit(request: HttpRequest, action: str, rates: str, key: str | None = None) -> HttpResponse | None:
    """Count a request other than GET, and return the 429 page if it is one too many.

    `rates` reads like "5/m/ip,20/h/user,3/d/key"; the last counts per `key`, such as an e-mail address.
    """
    return ratelimit.consume_or_429(request, action=action, config={action: rates}, key=key)


def rate_limited(action: str, rates: str) -> Callable[[View], View]:
    """A rate per user needs `member_required` above this decorator."""

    def decorate(view: View) -> View:
        @wraps(view)
        def limited(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            return over_limit(request, action, rates) or view(request, *args, **kwargs)

        return limited

    return decorate
