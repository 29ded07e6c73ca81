from datetime import date
from typing import Any

from rest_framework import serializers
from rest_framework.response import Response

from api.fields import Day, Ref
from api.serializers import Filters, StartFilters, Stored, Strict
from api.views import Creates, Edits, Removes, operation
from billing.revisions import copy_last_sheet, delete_sheet, revising
from members.mail import send_due_soon
from tariffs.announcing import announce_sheet
from tariffs.models import Extra, NoticeTier, Sheet, Tariff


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


class Copy(Strict):
    first_day = Day(required=False, help_text="Without it, after the last sheet, or next quarter.")


class Announcement(Strict):
    reason = serializers.CharField(default="", max_length=2000, help_text="An explanation in the mail.")


class Announced(Strict):
    mailed = serializers.IntegerField()
    not_mailed = serializers.IntegerField(help_text="Members who need a letter.")


class TariffFilters(Filters):
    side = serializers.ChoiceField(Tariff.Side.choices)
    is_open = serializers.BooleanField()


class SheetFilters(StartFilters):
    tariff = Ref(Tariff)


class Tariffs(Creates, Edits, Removes):
    """Each tariff is a series of dated sheets."""

    queryset = Tariff.objects.all()
    serializer_class = TariffSerializer
    filters = TariffFilters
    for_members = True

    @operation(Copy, {201: SheetSerializer})
    def copy_sheet(self, tariff: Tariff, first_day: date | None = None) -> Response:
        """The next sheet, as a copy of the last, which ends before it."""
        return Response(SheetSerializer(copy_last_sheet(tariff, first_day, today=self.today)).data, 201)


class Sheets(Creates, Edits, Removes):
    """A tariff's terms for a span of days. Prices are net."""

    queryset = Sheet.objects.select_related("tariff").prefetch_related("extras", "notice_tiers")
    serializer_class = SheetSerializer
    filters = SheetFilters
    for_members = True

    def remove(self, row: Sheet) -> None:
        delete_sheet(row)

    @operation(Announcement, Announced)
    def announce(self, sheet: Sheet, reason: str) -> Response:
        """Mail the new terms to the tariff's members, once. Their special notice runs from today."""
        announced = announce_sheet(sheet, today=self.today, reason=reason)
        send_due_soon()
        return Response(Announced(announced).data)
