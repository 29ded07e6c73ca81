from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from api.fields import Ref
from api.models import Token
from api.schema import description
from api.serializers import Stored
from api.views import Resource, Speaking
from members.models import Community


class TokenSerializer(Stored):
    communities = serializers.ListField(child=Ref(Community), source="communities.all")

    class Meta:
        model = Token
        fields = ["name", "prefix", "can_write", "reaches_all", "communities", "member", "last_day"]


class Root(Resource):
    serializer_class = TokenSerializer
    for_members = True

    @extend_schema(operation_id="token_retrieve", tags=["token"])
    def about(self, request: Request) -> Response:
        """What the token that is sent may do."""
        return Response(self.get_serializer(self.token).data)


class Open(Speaking):
    """Needs no token, and is no part of the description."""

    authentication_classes = permission_classes = throttle_classes = ()
    schema = None


class Schema(Open):
    def get(self, request: Request) -> HttpResponse:
        return HttpResponse(description(), content_type="application/json")


class Docs(Open):
    def get(self, request: Request) -> HttpResponse:
        return render(request, "api/docs.html")


class Unknown(Open):
    """Any other address gets the API's 404, not the site's page."""

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        text = _("There is no such address. They all end with a slash; see %(docs)s.")
        raise exceptions.NotFound(text % {"docs": reverse("api-docs")})
