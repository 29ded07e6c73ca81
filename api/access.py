"""Who is asking, what they may do, and how often."""

from dataclasses import replace
from typing import Any

from allauth.core.internal.ratelimit import truncate_ip
from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import authentication, exceptions, permissions, throttling
from rest_framework.request import Request

from api import tokens
from api.models import Token
from staff.scope import Scope


def scope_of(token: Token) -> Scope:
    """A token that a person has issued never reaches further than that person does today."""
    if token.owner is None:
        held = Scope(None, can_write=True)
    elif token.member and token.member.user_id == token.owner_id and token.owner.is_active:
        held = Scope.of_member(token.member)
    else:
        held = Scope.of(token.owner)
    listed = None if token.reaches_all or token.member else token.communities.values_list("pk", flat=True)
    scope = held.narrowed(community_ids=listed, member_id=token.member_id, can_write=token.can_write)
    return replace(scope, user=token.actor)


def require_all(scope: Scope) -> None:
    if not scope.sees_all:
        raise exceptions.PermissionDenied(_("This takes a token for all communities."))


class BearerToken(authentication.BaseAuthentication):
    """A session's cookie counts for nothing here, so no other site can make a browser call the API."""

    def authenticate(self, request: Request) -> tuple[Any, Token]:
        scheme, _space, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() == "bearer" and (token := tokens.use(secret.strip(), now=timezone.now())):
            return token.actor or AnonymousUser(), token
        if not (failures := Failures()).allow_request(request, None):  # type: ignore[arg-type]
            raise exceptions.Throttled(failures.wait())
        raise exceptions.AuthenticationFailed(
            _("Send a token that is in force as “Authorization: Bearer TOKEN”.")
        )

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class WithinScope(permissions.BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        scope: Scope = view.scope
        if scope.is_empty:
            raise exceptions.PermissionDenied(_("Whoever issued this token no longer has these rights."))
        if request.method not in permissions.SAFE_METHODS and view.action and not scope.can_write:
            raise exceptions.PermissionDenied(_("This token only reads."))
        if scope.member_id and not view.for_members:
            raise exceptions.PermissionDenied(_("A member's token only reads that member's data."))
        may = scope.can_see if request.method in permissions.SAFE_METHODS else scope.can_change
        if view.action in view.for_operator or (view.queryset is not None and not may(view.queryset.model)):
            require_all(scope)
        return True


class Requests(throttling.SimpleRateThrottle):
    """Counts per token, in the cache that all processes share."""

    scope = "token"

    def get_rate(self) -> str:
        return settings.API_RATES[self.scope]

    def get_cache_key(self, request: Request, view: Any) -> str:
        return f"api:token:{request.auth.prefix}"  # type: ignore[union-attr]


class Failures(Requests):
    """Counts per IP address. A valid token from the same address is not locked out."""

    scope = "failures"

    def get_cache_key(self, request: Request, view: Any) -> str:
        # A request through a Unix socket has no address.
        return f"api:failures:{truncate_ip(self.get_ident(request) or '')[:50]}"
