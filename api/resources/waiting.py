from typing import get_args

from django.conf import settings
from drf_spectacular.utils import extend_schema_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from api.serializers import Strict
from api.views import Resource
from staff.waiting import Item, Level, waiting_items

LEVELS = list(get_args(Level))


class WaitingItemSerializer(Strict):
    level = serializers.ChoiceField(LEVELS)
    text = serializers.CharField()
    url = serializers.SerializerMethodField(help_text="The admin's page for it.")

    def get_url(self, item: Item) -> str | None:
        return settings.SITE_URL + item.url if item.url else None


@extend_schema_serializer(many=False)
class WaitingSerializer(Strict):
    results = WaitingItemSerializer(many=True)


class Waiting(Resource):
    serializer_class = WaitingSerializer
    pagination_class = None

    def list(self, request: Request) -> Response:
        """What waits for staff, as on the admin's dashboard."""
        self.query(Strict)
        return Response(WaitingSerializer({"results": waiting_items(self.scope, self.today)}).data)
