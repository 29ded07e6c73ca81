from datetime import date
from typing import Any, cast

from rest_framework import serializers
from rest_framework.response import Response

from api.fields import Cleaned, Ref
from api.serializers import Filters, Stored
from api.views import Edits, operation
from core.identifiers import clean_metering_point
from members.models import Community, Member
from membership import recording
from meteringpoints.models import MeteringPoint, TaxStatus
from staff.sharing import require_whole_point


class TaxStatusSerializer(Stored):
    class Meta:
        model = TaxStatus
        fields = ["first_day", "status"]


class PointSerializer(Stored):
    number = Cleaned(clean_metering_point)
    # A point that only a delivery has named may have none yet.
    direction = serializers.ChoiceField(MeteringPoint.Direction.choices, allow_blank=True)
    tax_statuses = TaxStatusSerializer(many=True, read_only=True)
    fixed = ("number",)

    class Meta:
        model = MeteringPoint
        fields = [
            "number",
            "direction",
            "site",
            "rid",
            "plant",
            "capacity_kw",
            "full_feed_in",
            "grid_level",
            "tax_statuses",
        ]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        require_whole_point(self.context["view"].scope, cast(MeteringPoint, self.instance))
        return attrs


class PointFilters(Filters):
    community = Ref(Community, source="participations__community")
    member = Ref(Member, source="participations__member")
    direction = serializers.ChoiceField(MeteringPoint.Direction.choices)


class Points(Edits):
    """Metering points, each with the dated tax statuses of its plant. A participation creates them."""

    queryset = MeteringPoint.objects.prefetch_related("tax_statuses")
    serializer_class = PointSerializer
    filters = PointFilters

    @operation(TaxStatusSerializer)
    def record_tax_status(self, point: MeteringPoint, first_day: date, status: str) -> Response:
        """How a plant's credit is taxed from a day on."""
        require_whole_point(self.scope, point, first_day)
        recording.record_tax_status(point, first_day, status)
        return self.shown(point)
