from typing import Any

from rest_framework import serializers

from api.fields import Day, Ref
from api.serializers import Filters, Stored
from api.views import Creates, Edits
from billing.revisions import revising
from tariffs.models import Extra, MarketPrice, NoticeTier, OemagPrice, Rate, Sheet, Tariff, ZeroSheet


class TariffSerializer(Stored):
    fixed = ("code", "side")

    class Meta:
        model = Tariff
        fields = ["code", "name", "side", "community_kind", "plant", "feed_in", "is_open"]


class ExtraSerializer(Stored):
    class Meta:
        model = Extra
        fields = ["name", "price_ct"]


class NoticeTierSerializer(Stored):
    class Meta:
        model = NoticeTier
        fields = ["from_kw", "above_kw", "from_monthly_kwh", "months", "individual"]


class SheetSerializer(Stored):
    extras = ExtraSerializer(many=True, required=False)
    notice_tiers = NoticeTierSerializer(many=True, required=False)
    reason = serializers.CharField(
        write_only=True, required=False, max_length=300, help_text="Needed to revise days that are invoiced."
    )
    fixed = ("tariff",)

    class Meta:
        model = Sheet
        fields = [
            "id",
            "tariff",
            "first_day",
            "last_day",
            "price_ct",
            "markup_ct",
            "floor_ct",
            "service_fee_ct",
            "base_fee_eur",
            "oemag_above_kw",
            "oemag_share_percent",
            "oemag_share_without_consumer_percent",
            "reserve",
            "payment",
            "binding",
            "notice_months",
            "special_notice_days",
            "announced_on",
            "max_capacity_kw",
            "extras",
            "notice_tiers",
            "reason",
        ]

    def update(self, instance: Sheet, validated_data: dict[str, Any]) -> Sheet:
        reason = validated_data.pop("reason", None)
        if not instance.pk:
            return super().update(instance, validated_data)
        with revising(instance, reason, self.context["view"].scope.user):
            return super().update(instance, validated_data)


class ZeroSheetSerializer(Stored):
    class Meta:
        model = ZeroSheet
        fields = ["id", "first_day", "last_day", "window", "service_fee_ct", "max_recipients"]


class MarketPriceSerializer(Stored):
    class Meta:
        model = MarketPrice
        fields = ["id", "first_day", "price_ct"]


class OemagPriceSerializer(Stored):
    class Meta(MarketPriceSerializer.Meta):
        model = OemagPrice  # type: ignore[assignment]


class RateSerializer(Stored):
    class Meta:
        model = Rate
        fields = ["id", "kind", "first_day", "value"]


class TariffFilters(Filters):
    side = serializers.ChoiceField(Tariff.Side.choices)
    is_open = serializers.BooleanField()


class StartFilters(Filters):
    starts_from = Day(source="first_day__gte")
    starts_until = Day(source="first_day__lte")


class SheetFilters(StartFilters):
    tariff = Ref(Tariff)


class _Shared(Creates, Edits):
    filters: type[Filters] = StartFilters
    for_members = True


class Tariffs(_Shared):
    """Each tariff is a series of dated sheets."""

    queryset = Tariff.objects.all()
    serializer_class = TariffSerializer
    filters = TariffFilters


class Sheets(_Shared):
    """A tariff's terms for a span of days. Prices are net."""

    queryset = Sheet.objects.select_related("tariff").prefetch_related("extras", "notice_tiers")
    serializer_class = SheetSerializer
    filters = SheetFilters


class ZeroSheets(_Shared):
    """The terms on which producers give power away."""

    queryset = ZeroSheet.objects.all()
    serializer_class = ZeroSheetSerializer


class Rates(_Shared):
    """Figures set by law or by the board. Each holds until the next of its kind."""

    queryset = Rate.objects.all()
    serializer_class = RateSerializer


class MarketPrices(_Shared):
    """E-Control's market price for the quarter that starts on `first_day`."""

    queryset = MarketPrice.objects.all()
    serializer_class = MarketPriceSerializer


class OemagPrices(_Shared):
    """OeMAG's price for the month that starts on `first_day`."""

    queryset = OemagPrice.objects.all()
    serializer_class = OemagPriceSerializer
