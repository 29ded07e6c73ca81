"""A button that opens a form, and on its confirmation calls a use case."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeVar

from django.contrib import messages
from django.contrib.admin import helpers
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django_stubs_ext import StrOrPromise
from unfold.admin import ModelAdmin
from unfold.enums import ActionVariant

from backoffice.site.access import scope_of
from backoffice.site.forms import StaffForm
from backoffice.site.pages import Allowed, render_page
from core.errors import MOST_PROBLEMS_SHOWN, Refused
from staff.models import Job

ROW, SELECTION, LIST = "row", "selection", "list"
Method = TypeVar("Method", bound=Callable[..., Any])
_CONFIRMED = "confirmed_operation"
_MOST_BUTTONS = 2  # more go into a menu


@dataclass(frozen=True)
class Operation:
    name: str
    label: StrOrPromise
    form: type[StaffForm]
    on: tuple[str, ...]
    intro: StrOrPromise
    when: Callable[[Any], Any] | None
    allowed: Allowed | None
    atomic: bool


def operation(
    label: StrOrPromise,
    *,
    form: type[StaffForm] = StaffForm,
    on: str | tuple[str, ...] = ROW,
    intro: StrOrPromise = "",
    when: Callable[[Any], Any] | None = None,
    allowed: Allowed | None = None,
    atomic: bool = True,
) -> Callable[[Method], Method]:
    """Marks `method(self, request, row, **cleaned_data)` of an admin; on a LIST it gets no row.

    For a SELECTION it is called for each row. It returns nothing, a message, a job to watch, or a response.
    `when(row)` says whether it applies. Without `allowed` it is for those who may change the model.
    """

    def mark(method: Method) -> Method:
        places = (on,) if isinstance(on, str) else on
        vars(method)["operation"] = Operation(
            method.__name__, label, form, places, intro, when, allowed, atomic
        )
        return method

    return mark


class OperationsAdmin(ModelAdmin):
    def url(self, name: str, *arguments: object) -> str:
        return reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_{name}", args=arguments)

    @cached_property
    def operations(self) -> list[Operation]:
        members = {name: each for cls in reversed(type(self).__mro__) for name, each in vars(cls).items()}
        found = (getattr(each, "operation", None) for each in members.values())
        return [each for each in found if isinstance(each, Operation)]

    def offered(self, request: HttpRequest, place: str, row: Model | None = None) -> list[Operation]:
        scope = scope_of(request)
        return [
            each
            for each in self.operations
            if place in each.on
            and scope.can_write
            and (each.allowed(scope) if each.allowed else scope.can_change(self.model))
            and (row is None or each.when is None or each.when(row))
        ]

    def get_urls(self) -> list[URLPattern]:
        prefix, wrap = f"{self.opts.app_label}_{self.opts.model_name}", self.admin_site.admin_view
        routes = {ROW: "<int:object_id>/do/{}/", LIST: "do/{}/"}
        own = [
            path(route.format(each.name), wrap(partial(self._open, each)), name=f"{prefix}_do_{each.name}")
            for each in self.operations
            for place, route in routes.items()
            if place in each.on
        ]
        return [*own, *super().get_urls()]

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        """Only operations, so that nothing is done to a selection without a confirmation."""
        return {
            each.name: (partial(type(self)._for_selection, operation=each), each.name, each.label)
            for each in self.offered(request, SELECTION)
        }

    def buttons(self, request: HttpRequest, row: Model | None = None) -> list[dict[str, Any]]:
        keys, look = [row.pk] if row else [], {"variant": ActionVariant.DEFAULT}
        buttons = [
            {"title": each.label, "path": self.url(f"do_{each.name}", *keys), **look}
            for each in self.offered(request, ROW if row else LIST, row)
        ]
        if len(buttons) > _MOST_BUTTONS:
            return [{"title": _("Actions"), "method_name": "operations", "items": buttons, **look}]
        return buttons

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        response = super().changelist_view(request, extra_context)
        if context := getattr(response, "context_data", None):
            context["actions_list"] = self.buttons(request)
        return response

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], **kwargs: Any) -> Any:
        if row := kwargs.get("obj"):
            context["actions_detail"] = self.buttons(request, row)
        return super().render_change_form(request, context, **kwargs)

    def _open(self, operation: Operation, request: HttpRequest, object_id: int | None = None) -> Any:
        if not self.has_view_permission(request) or operation not in self.offered(
            request, LIST if object_id is None else ROW
        ):
            raise PermissionDenied
        rows = [] if object_id is None else [self.get_object(request, str(object_id))]
        if None in rows:
            raise Http404
        back = self.url("change", object_id) if rows else self.url("changelist")
        if rows and operation.when and not operation.when(rows[0]):
            messages.warning(request, _("That is not possible in the present state."))
            return redirect(back)
        form = self._form(operation, request, request.method == "POST", *rows)
        if form.is_valid():
            try:
                result = self._perform(operation, request, form, *rows)
            except Refused as refusal:
                form.refuse(refusal)
            else:
                if isinstance(result, HttpResponseBase):
                    return result
                if isinstance(result, Job):
                    return redirect(result)
                messages.success(request, result or _("Done."))
                is_gone = rows and not self.get_object(request, str(object_id))
                return redirect(self.url("changelist") if is_gone else back)
        return self._ask(operation, request, form, {"rows": rows, "back": back})

    def _for_selection(self, request: HttpRequest, rows: QuerySet[Any], operation: Operation) -> Any:
        form = self._form(operation, request, _CONFIRMED in request.POST)
        if not form.is_valid():
            kept = ("action", "select_across", helpers.ACTION_CHECKBOX_NAME)
            hidden = [(name, value) for name in kept for value in request.POST.getlist(name)]
            context = {
                "rows": rows[:MOST_PROBLEMS_SHOWN],
                "more": max(rows.count() - MOST_PROBLEMS_SHOWN, 0),
                "hidden": [*hidden, (_CONFIRMED, "1")],
                "back": request.get_full_path(),
            }
            return self._ask(operation, request, form, context)
        done, refusals = 0, []
        for key in list(rows.values_list("pk", flat=True)):
            # Read afresh, since the work on one row can change the next.
            if not (row := self.get_object(request, str(key))):
                continue
            try:
                if operation.when and not operation.when(row):
                    raise Refused(_("That is not possible in the present state."))
                self._perform(operation, request, form, row)
                done += 1
            except Refused as refusal:
                refusals.append(f"{row}: {refusal}")
        if done:
            text = ngettext("Done for %(count)d row.", "Done for %(count)d rows.", done)
            messages.success(request, text % {"count": done})
        for refusal_text in refusals[:MOST_PROBLEMS_SHOWN]:
            messages.error(request, refusal_text)
        if more := refusals[MOST_PROBLEMS_SHOWN:]:
            messages.error(request, _("… and %(count)d more") % {"count": len(more)})
        return None

    def _form(self, operation: Operation, request: HttpRequest, sent: bool, row: Any = None) -> StaffForm:
        data = (request.POST, request.FILES) if sent else ()
        return operation.form(*data, scope=scope_of(request), subject=row)

    def _perform(self, operation: Operation, request: HttpRequest, form: StaffForm, *rows: Any) -> Any:
        try:
            with transaction.atomic() if operation.atomic else nullcontext():
                return getattr(self, operation.name)(request, *rows, **form.cleaned_data)
        except ValidationError as invalid:
            raise Refused("\n".join(invalid.messages)) from None

    def _ask(
        self, operation: Operation, request: HttpRequest, form: StaffForm, context: dict[str, Any]
    ) -> Any:
        context |= {"form": form, "intro": operation.intro, "button": operation.label}
        return render_page(request, "backoffice/form.html", operation.label, context)
