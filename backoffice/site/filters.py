"""List filters and search that tell nothing about rows out of view."""

from typing import Any

from django.contrib import admin
from django.contrib.admin.utils import get_fields_from_path
from django.db.models import BooleanField, DateField, Model, Q, QuerySet
from django.http import HttpRequest

from backoffice.site.access import scope_of
from staff.scope import Scope


class RelatedFilter(admin.RelatedFieldListFilter):
    def field_choices(self, field: Any, request: HttpRequest, model_admin: Any) -> list[Any]:
        return [(row.pk, str(row)) for row in scope_of(request).all(field.related_model)]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any] | None:
        offered = {str(key) for key, _label in self.lookup_choices}
        return (
            super().queryset(request, queryset) if offered >= set(self.lookup_val or ()) else queryset.none()
        )


class ValuesFilter(admin.AllValuesFieldListFilter):
    def __init__(
        self, field: Any, request: HttpRequest, params: Any, model: Any, model_admin: Any, field_path: str
    ) -> None:
        super().__init__(field, request, params, model, model_admin, field_path)
        rows = scope_of(request).all(field.model)
        self.lookup_choices = rows.order_by(field.name).values_list(field.name, flat=True).distinct()


def scoped_filter(model: type[Model], entry: Any) -> Any:
    if not isinstance(entry, str):
        return entry
    field: Any = get_fields_from_path(model, entry)[-1]
    if field.is_relation:
        return (entry, RelatedFilter)
    return entry if field.choices or isinstance(field, BooleanField | DateField) else (entry, ValuesFilter)


def containing(scope: Scope, model: type[Model], path: str, term: str) -> Q:
    """Where the path leads to many rows, only those in view are searched."""
    names = path.split("__")
    fields: list[Any] = get_fields_from_path(model, path)
    for index, field in enumerate(fields):
        if field.one_to_many:
            inner = containing(scope, field.related_model, "__".join(names[index + 1 :]), term)
            keys = scope.all(field.related_model).filter(inner).values(field.field.name)
            return Q(**{"__".join([*names[:index], "pk__in"]): keys})
    return Q(**{f"{path}__icontains": term})
