"""Pages that are no model's list, the sidebar and the dashboard. Each part registers itself."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from functools import wraps
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import URLPattern, path, reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from backoffice.site.access import scope_of
from core.errors import Refused
from staff.scope import Scope
from staff.waiting import waiting_items

Allowed = Callable[[Scope], bool]
View = Callable[..., HttpResponseBase]


class Section(models.TextChoices):
    """The sidebar's groups, in the order of a month's work."""

    START = "start", ""
    MEMBERS = "members", _("Members")
    ENERGY = "energy", _("Energy data")
    BILLING = "billing", _("Billing")
    BANK = "bank", _("Bank")
    REPORTS = "reports", _("Reports")
    TARIFFS = "tariffs", _("Tariffs and prices")
    SETTINGS = "settings", _("Settings")


_FOLDED = (Section.BANK, Section.REPORTS, Section.TARIFFS, Section.SETTINGS)


@dataclass(frozen=True)
class Menu:
    section: Section
    order: int
    icon: str  # the name of a Material Symbol
    title: StrOrPromise = ""  # a model's list has its plural


def anyone(scope: Scope) -> bool:
    return True


def writers(scope: Scope) -> bool:
    return scope.can_write


def operators(scope: Scope) -> bool:
    return scope.is_operator


def overseers(scope: Scope) -> bool:
    """The operator, and auditors of all communities."""
    return scope.sees_all


@dataclass(frozen=True)
class Page:
    route: str
    name: str
    view: View
    allowed: Allowed
    menu: Menu | None


Panel = Callable[[HttpRequest, Scope, date], str]

PAGES: list[Page] = []
_PANELS: list[tuple[int, Panel]] = []


def staff_page(
    route: str, name: str, *, allowed: Allowed = anyone, menu: Menu | None = None
) -> Callable[[View], View]:
    """Serve `view(request, scope, ...)` at /admin/<route>. Whoever only reads cannot POST to it."""

    def register(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
            scope = scope_of(request)
            if not allowed(scope) or (request.method not in ("GET", "HEAD") and not scope.can_write):
                raise PermissionDenied
            try:
                return view(request, scope, **kwargs)
            except Refused as refusal:
                messages.error(request, str(refusal))
                return redirect(request.get_full_path() if request.method == "POST" else "admin:index")

        PAGES.append(Page(route, name, guarded, allowed, menu))
        return view

    return register


def urlpatterns() -> list[URLPattern]:
    return [path(page.route, admin.site.admin_view(page.view), name=page.name) for page in PAGES]


def render_page(
    request: HttpRequest,
    template: str | list[str],
    title: StrOrPromise,
    context: dict[str, Any] | None = None,
) -> HttpResponse:
    """For templates that extend backoffice/page.html."""
    shell = admin.site.each_context(request) | {"title": title, "scope": scope_of(request)}
    return render(request, template, shell | (context or {}))


def dashboard_panel(order: int) -> Callable[[Panel], Panel]:
    """The function returns rendered HTML, or nothing. Panels of a negative order stand above the items."""

    def register(panel: Panel) -> Panel:
        _PANELS.append((order, panel))
        return panel

    return register


def dashboard(request: HttpRequest, today: date) -> dict[str, Any]:
    scope = scope_of(request)
    panels = [(order, panel(request, scope, today)) for order, panel in sorted(_PANELS, key=_first)]
    return {
        "items": waiting_items(scope, today),
        "panels_above": [html for order, html in panels if order < 0],
        "panels_below": [html for order, html in panels if order >= 0],
    }


def _first(pair: tuple[int, Any]) -> int:
    return pair[0]


def sidebar(request: HttpRequest, admins: Iterable[Any]) -> list[dict[str, Any]]:
    scope, home = scope_of(request), reverse("admin:index")
    entries: list[tuple[Menu, StrOrPromise, str]] = [(Menu(Section.START, 0, "home"), _("Overview"), home)]
    entries += [(each.menu, "", reverse(each.name)) for each in PAGES if each.menu and each.allowed(scope)]
    entries += [
        (each.menu, each.opts.verbose_name_plural, each.url("changelist"))
        for each in admins
        if getattr(each, "menu", None) and each.has_view_permission(request)
    ]
    here = [url for _menu, _title, url in entries if request.path.startswith(url) and url != home]
    active = max(here, key=len, default=request.path)
    groups = []
    for section in Section:
        items = [
            {
                "title": capfirst(menu.title or title),
                "icon": menu.icon,
                "link": url,
                "active": url == active,
                "has_permission": True,
            }
            for menu, title, url in sorted(entries, key=lambda entry: entry[0].order)
            if menu.section == section
        ]
        groups.append({"title": section.label, "items": items, "collapsible": section in _FOLDED})
    return [group for group in groups if group["items"]]
