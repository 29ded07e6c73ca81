"""The bases of every admin and inline. All that they show or allow comes from the scope."""

from functools import reduce
from operator import or_
from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.utils import lookup_spawns_duplicates, unquote
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.paginator import Paginator
from django.db import router
from django.db.models import ProtectedError, QuerySet
from django.db.models.deletion import Collector
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from unfold.admin import TabularInline

from backoffice.site.access import scope_of
from backoffice.site.columns import column
from backoffice.site.filters import containing, scoped_filter
from backoffice.site.history import in_words
from backoffice.site.numbers import number_options
from backoffice.site.operations import OperationsAdmin
from backoffice.site.pages import Menu, render_page
from core.errors import Refused
from staff.changes import changes_of

_MOST_SEARCH_TERMS = 12


class _Scoped:
    """The three switches say what anyone may do at all; the role can only take away from that."""

    model: Any
    can_add = can_edit = can_remove = True
    help_texts: dict[str, Any] = {}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return scope_of(request).restrict(super().get_queryset(request))  # type: ignore[misc]

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        kwargs = number_options(db_field) | kwargs
        field = super().formfield_for_dbfield(db_field, request, **kwargs)  # type: ignore[misc]
        if field and db_field.name in self.help_texts:
            field.help_text = self.help_texts[db_field.name]
        if hasattr(field, "queryset"):
            field.queryset = scope_of(request).restrict(field.queryset)
            for link in ("add", "change", "delete", "view"):
                setattr(field.widget, f"can_{link}_related", False)
        return field

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return scope_of(request).can_see(self.model)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.can_add and scope_of(request).can_change(self.model)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.can_edit and scope_of(request).can_change(self.model)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.can_remove and scope_of(request).can_change(self.model)


class ScopedInline(_Scoped, TabularInline):
    extra = 0


class ReadOnlyInline(ScopedInline):
    can_add = can_edit = can_remove = False


class ScopedAdmin(_Scoped, OperationsAdmin):
    menu: Menu | None = None
    show_facets = admin.ShowFacets.NEVER
    view_on_site = False

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        return [column(self.model, entry) for entry in super().get_list_display(request)]

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        return [scoped_filter(self.model, entry) for entry in super().get_list_filter(request)]

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        if not scope_of(request).sees_all and lookup_spawns_duplicates(self.opts, lookup):
            # Other lookups across a to-many relation could ask about a shared member's other communities.
            return any(lookup == f"{entry}__id__exact" for entry in self.list_filter)
        return super().lookup_allowed(lookup, value, request)

    def get_search_results(self, request: HttpRequest, rows: QuerySet[Any], text: str) -> tuple[Any, bool]:
        scope, paths = scope_of(request), self.get_search_fields(request)
        terms = text.replace("\0", "").split()[:_MOST_SEARCH_TERMS]
        if not (paths and terms):
            return rows, False
        found = rows
        for term in terms:
            found = found.filter(reduce(or_, (containing(scope, self.model, path, term) for path in paths)))
        # No index finds a part of a text. The list would read all rows twice, to count and to show them.
        keys = list(found.order_by().values_list("pk", flat=True)[: self.list_per_page + 1])
        return found if len(keys) > self.list_per_page else rows.filter(pk__in=keys), False

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().changeform_view(request, *args, **kwargs)
        except Refused as refusal:
            if request.method != "POST":
                messages.error(request, str(refusal))
                return redirect(self.url("changelist"))
            # All is rolled back. The second pass shows the form again, with the refusal as its error.
            vars(request)["_refusal"] = refusal
            return super().changeform_view(request, *args, **kwargs)

    def get_form(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, **kwargs)
        if not (refusal := vars(request).get("_refusal")):
            return form

        def clean(_form: Any) -> None:
            raise ValidationError(str(refusal).splitlines())

        return type(form)(form.__name__, (form,), {"clean": clean})

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        try:
            return super().delete_view(request, object_id, extra_context)
        except Refused as refusal:
            messages.error(request, str(refusal))
            return redirect(self.url("change", object_id))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> tuple[Any, Any, Any, Any]:
        """Names only the kinds of row that stand in the way, since the rows may be out of view."""
        try:
            Collector(router.db_for_write(self.model)).collect(objs)
        except ProtectedError as error:
            kinds = {str(capfirst(row._meta.verbose_name_plural)) for row in error.protected_objects}
            return [], {}, set(), sorted(kinds)
        return [str(row) for row in objs], {self.opts.verbose_name_plural: len(objs)}, set(), []

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        if not (row := self.get_object(request, unquote(object_id))):
            raise Http404
        scope = scope_of(request)
        page = Paginator(changes_of(row, scope), 50).get_page(request.GET.get("page"))
        context = {"opts": self.opts, "object": row, "page": page}
        context["changes"] = [in_words(entry, scope) for entry in page]
        return render_page(request, "backoffice/history.html", _("History"), context)

    def _log_nothing(self, *args: Any, **kwargs: Any) -> None:
        """Django's own log would repeat ours, and keep names that must be erasable."""

    log_addition = log_change = log_deletions = _log_nothing


class ReadOnlyAdmin(ScopedAdmin):
    """For rows that only use cases may change, since those keep the books in step."""

    can_add = can_edit = can_remove = False
