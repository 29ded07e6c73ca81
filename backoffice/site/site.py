from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.functional import SimpleLazyObject
from django.utils.translation import gettext as _
from unfold.sites import UnfoldAdminSite

from backoffice.site import pages
from backoffice.site.access import lacks_second_factor, scope_of
from core.days import vienna_today


class StaffSite(UnfoldAdminSite):
    index_template = "backoffice/dashboard.html"

    def has_permission(self, request: HttpRequest) -> bool:
        return not scope_of(request).is_empty

    def admin_view(self, view: Callable[..., Any], cacheable: bool = False) -> Callable[..., Any]:
        """Every route of the back office passes through here."""

        @wraps(view)
        def with_second_factor(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
            if view != self.logout and lacks_second_factor(request):
                messages.warning(request, _("Set up an authenticator app first. All staff need one."))
                return redirect("mfa_activate_totp")
            return view(request, *args, **kwargs)

        return super().admin_view(with_second_factor, cacheable)

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        return super().index(request, {"title": _("Overview"), **pages.dashboard(request, vienna_today())})

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> Any:
        """Every page asks for it, but the sidebar is our own."""
        return SimpleLazyObject(partial(super().get_app_list, request, app_label))

    def get_sidebar_list(self, request: HttpRequest) -> list[dict[str, Any]]:
        return pages.sidebar(request, self._registry.values())
