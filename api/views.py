"""What every resource inherits: who may call it, which rows it reaches, and how a write is made."""

from collections.abc import Callable
from datetime import date
from functools import cached_property, partial
from typing import Any, cast

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone, translation
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api import idempotency
from api.access import scope_of
from api.fields import KEYS
from api.models import Token
from api.serializers import Filters, Strict
from core.days import vienna_today
from core.history import acting
from staff.scope import Scope


class Speaking(APIView):
    """In English, unless the client asks for German."""

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        german = request.headers.get("Accept-Language", "").lower().startswith("de")
        with translation.override("de" if german else "en"):
            return super().dispatch(request, *args, **kwargs)


class Resource(viewsets.GenericViewSet, Speaking):
    http_method_names = ["get", "post", "patch", "delete", "head"]
    lookup_value_regex = "[0-9]{1,18}"
    for_members = False  # A member's token may read it.
    for_operator: tuple[str, ...] = ()  # The actions that need a token for all communities.

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        method = str(request.method).lower()
        if request.method not in SAFE_METHODS and method in self.action_map:
            setattr(self, method, partial(self._write, getattr(self, method)))

    def _write(self, handler: Callable[..., Response], request: Request, **kwargs: Any) -> Response:
        with acting(self.scope.user):
            work = partial(handler, request, **kwargs)
            return idempotency.once(request, self.token, work, now=timezone.now())

    @property
    def token(self) -> Token:
        return cast(Token, self.request.auth)

    @cached_property
    def scope(self) -> Scope:
        return scope_of(self.token)

    @cached_property
    def today(self) -> date:
        return vienna_today()

    def body(self, shape: type[serializers.Serializer]) -> dict[str, Any]:
        return self._checked(shape, self.request.data)

    def query(self, shape: type[serializers.Serializer]) -> dict[str, Any]:
        for name, values in self.request.query_params.lists():
            if len(values) > 1:
                raise exceptions.ValidationError({name[:60]: translation.gettext("This is given twice.")})
        return self._checked(shape, self.request.query_params.dict())

    def _checked(self, shape: type[serializers.Serializer], data: Any) -> dict[str, Any]:
        serializer = shape(data=data, context=self.get_serializer_context())
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data


class Rows(mixins.ListModelMixin, mixins.RetrieveModelMixin, Resource):
    """A model's rows, as far as the token reaches."""

    queryset: QuerySet
    filters: type[Filters] = Filters

    def __init_subclass__(cls) -> None:
        if cls.queryset is not None and (key := KEYS.get(cls.queryset.model)):
            # A member number is any text, slashes included.
            cls.lookup_field, cls.lookup_value_regex = key, r"[^\x00]+"

    def get_queryset(self) -> QuerySet:
        rows = super().get_queryset()
        return rows if getattr(self, "swagger_fake_view", False) else self.scope.restrict(rows)

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        if self.action != "list":
            return queryset
        lookups = self.query(self.filters)
        del lookups["limit"]
        lookups.pop("cursor", None)
        for lookup in [each for each in lookups if each.startswith("participations__")]:
            # Only those in view, or a filter could ask about a shared member's other communities.
            spans = self.scope.participations().filter(**{lookup.partition("__")[2]: lookups.pop(lookup)})
            queryset = queryset.filter(participations__in=spans).distinct()
        return queryset.filter(**lookups)

    def shown(self, row: Any, status: int = 200) -> Response:
        """The row as it is stored now."""
        return Response(self.get_serializer(self.queryset.get(pk=row.pk)).data, status)


class Creates(Rows):
    def create(self, request: Request) -> Response:
        serializer = self.get_serializer(data=request.data)
        serializer.is_valid(raise_exception=True)
        return self.shown(serializer.save(), 201)


class Edits(Rows):
    def partial_update(self, request: Request, **key: str) -> Response:
        serializer = self.get_serializer(self.get_object(), data=request.data, partial=True)
        serializer.is_valid(raise_exception=True)
        return self.shown(serializer.save())


class Removes(Rows):
    def destroy(self, request: Request, **key: str) -> Response:
        self.remove(self.get_object())
        return Response(status=204)

    def remove(self, row: Any) -> None:
        row.delete()


def operation(
    body: type[Strict] | None = None, answer: Any = None, *, detail: bool = True, **routing: Any
) -> Callable[[Callable[..., Response]], Any]:
    """A POST that calls a use case. The method gets the row, unless not `detail`, and the body's fields."""

    def decorate(method: Callable[..., Response]) -> Any:
        def post(self: Resource, request: Request, **key: str) -> Response:
            row = [self.get_object()] if detail else []
            return method(self, *row, **self.body(body or Strict))

        post.__name__, post.__doc__ = method.__name__, method.__doc__
        routed = action(["post"], detail=detail, url_path=method.__name__.replace("_", "-"), **routing)(post)
        return extend_schema(request=body, **({"responses": answer} if answer else {}))(routed)

    return decorate


def file_route(media_type: str, *, detail: bool = True, **schema: Any) -> Callable[[Callable[..., Any]], Any]:
    """A GET that answers with a `download`."""
    described = extend_schema(responses={(200, media_type): bytes}, **schema)
    return lambda method: described(action(detail=detail)(method))
