from pathlib import PurePath

from django.http import HttpResponse
from rest_framework.request import Request

from api.serializers import ByCommunity, Stored
from api.views import Rows, file_route
from core import filestore
from core.downloads import attachment
from meteringpoints.models import Delivery


class DeliverySerializer(Stored):
    class Meta:
        model = Delivery
        fields = "__all__"


class Deliveries(Rows):
    """The files that energy values have come from."""

    queryset = Delivery.objects.select_related("community")
    serializer_class = DeliverySerializer
    filters = ByCommunity

    @file_route("application/octet-stream")
    def file(self, request: Request, pk: str) -> HttpResponse:
        """The file as it was delivered."""
        delivery = self.get_object()
        name = PurePath(delivery.name).name
        return attachment(filestore.read(delivery.sha256), name)
