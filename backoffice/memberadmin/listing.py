"""What the lists and detail pages of this area share."""

import re
from typing import Any

from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from backoffice.site.access import scope_of
from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.columns import shown
from backoffice.site.operations import ROW
from core.days import vienna_today
from staff.scope import Scope

Facts = list[tuple[Any, Any]]
_IDENTIFIER = re.compile(r"([A-Z]{2})?\d{2}[0-9A-Z]{3,}", re.IGNORECASE)


class DetailAdmin(ReadOnlyAdmin):
    """Shows a row through a template of its own, and finds points and IBANs however they are typed."""

    change_form_template = "backoffice/members/detail.html"
    fields = ["id"]
    readonly_fields = ["id"]

    class Media:
        css = {"all": ["backoffice/members.css"]}

    def details(self, scope: Scope, row: Any) -> dict[str, Any]:
        raise NotImplementedError

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], **kwargs: Any) -> Any:
        row = kwargs["obj"]
        buttons = [
            (each.label, self.url(f"do_{each.name}", row.pk)) for each in self.offered(request, ROW, row)
        ]
        context |= {"buttons": buttons, "today": vienna_today(), **self.details(scope_of(request), row)}
        return super().render_change_form(request, context, **kwargs)

    def get_search_results(self, request: HttpRequest, rows: QuerySet[Any], text: str) -> tuple[Any, bool]:
        compact = re.sub(r"[\s.\-]", "", text)
        if compact != text and _IDENTIFIER.fullmatch(compact):
            found, _duplicates = super().get_search_results(request, rows, compact)
            if found.exists():
                return found, False
        return super().get_search_results(request, rows, text)


def link(row: Model, text: object = None) -> str:
    url = reverse(f"admin:{row._meta.app_label}_{row._meta.model_name}_change", args=[row.pk])
    return format_html('<a href="{}">{}</a>', url, text or row)


def facts_of(row: Model, *names: str) -> Facts:
    """Labels and values of these fields. The page leaves out the empty ones."""
    facts = []
    for name in names:
        field: Any = row._meta.get_field(name)
        value = getattr(row, f"get_{name}_display")() if field.choices else getattr(row, name)
        facts.append((field.verbose_name, shown(value, name)))
    return facts
