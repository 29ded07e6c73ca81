from datetime import date

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from allocation.models import Gift
from api.fields import Cleaned, Day, Ref
from api.serializers import Filters, LastDay, Stored, Strict
from api.views import Rows, operation
from billing import wishes
from billing.gifts import give_by_hand
from core.identifiers import clean_metering_point
from members.models import Community, Member
from meteringpoints.models import MeteringPoint


class GiftSerializer(Stored):
    consumers = serializers.SerializerMethodField()

    class Meta:
        model = Gift
        fields = ["id", "community", "producer", "member", "consumers", "first_day", "last_day"]

    def get_consumers(self, gift: Gift) -> list[str]:
        return sorted(each.point.number for each in gift.recipients.all())


class NewGift(Strict):
    community = Ref(Community)
    producer = Ref(MeteringPoint)
    consumers = serializers.ListField(child=Cleaned(clean_metering_point), min_length=1, max_length=1000)
    first_day = Day()
    last_day = Day(required=False, allow_null=True)


class GiftFilters(Filters):
    community = Ref(Community)
    member = Ref(Member)
    producer = Ref(MeteringPoint)


class Gifts(Rows):
    """Zero gifts: a plant's power goes to the consumers for nothing."""

    queryset = Gift.objects.select_related("community", "producer", "member").prefetch_related(
        "recipients__point"
    )
    serializer_class = GiftSerializer
    filters = GiftFilters

    @extend_schema(request=NewGift, responses={200: GiftSerializer, 201: GiftSerializer})
    def create(self, request: Request) -> Response:
        """Make a gift, or restate the producer's gift that starts on that day."""
        given = give_by_hand(**self.body(NewGift))
        return self.shown(given.gift, 201 if given.created else 200)

    @operation(LastDay, {200: GiftSerializer, 204: None})
    def end(self, gift: Gift, last_day: date) -> Response:
        """A last day before the first withdraws the gift altogether."""
        wishes.end_on(gift, last_day, within=self.scope.community_ids)
        return self.shown(gift) if gift.pk else Response(status=204)
