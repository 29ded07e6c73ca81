from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from allocation import curves
from allocation.curves import Resolution
from api.fields import Millionths, Ref, period_of
from api.serializers import Days, Strict
from api.views import Resource
from members.models import Community, Member
from meteringpoints.models import MeteringPoint

MOST_DAYS = {
    Resolution.QUARTER_HOUR: 93,
    Resolution.HOUR: 366,
    Resolution.DAY: 1100,
    Resolution.MONTH: 3660,
    Resolution.YEAR: 3660,
}


class EnergyQuery(Days):
    direction = serializers.ChoiceField(
        MeteringPoint.Direction.choices,
        required=False,
        help_text="Without it, that of the point, or else consumption.",
    )
    resolution = serializers.ChoiceField([each.value for each in Resolution], default=Resolution.DAY.value)
    community = Ref(Community, required=False)
    member = Ref(Member, required=False)
    point = Ref(MeteringPoint, required=False)


class StepSerializer(Strict):
    start = serializers.DateTimeField()
    measured_kwh = Millionths(
        "energy.measured_ukwh", allow_null=True, help_text="Null without values, which is not zero."
    )
    shared_kwh = Millionths(
        "energy.shared_ukwh",
        allow_null=True,
        help_text="Bought from or sold to the community, gifts included.",
    )
    gifted_kwh = Millionths("energy.gifted_ukwh", allow_null=True)
    grid_kwh = Millionths("energy.grid_ukwh", allow_null=True)
    undivided_kwh = Millionths(
        "energy.undivided_ukwh", allow_null=True, help_text="Measured, but not yet allocated."
    )
    is_final = serializers.BooleanField(help_text="All its values are there and billable.")


@extend_schema_serializer(many=False)
class SeriesSerializer(Strict):
    direction = serializers.ChoiceField(MeteringPoint.Direction.choices)
    steps = StepSerializer(many=True)


class Energy(Resource):
    serializer_class = SeriesSerializer
    pagination_class = None
    for_members = True

    @extend_schema(parameters=[EnergyQuery])
    def list(self, request: Request) -> Response:
        """Energy over time, as last allocated. Each of community, member and point narrows it."""
        query = self.query(EnergyQuery)
        resolution = Resolution(query["resolution"])
        period = period_of(query, MOST_DAYS[resolution])
        community, point = query.get("community"), query.get("point")
        member = self.token.member or query.get("member")
        if not community and (self.scope.community_ids is not None or not (member or point)):
            raise serializers.ValidationError({"community": _("Name the community whose energy you want.")})
        direction = (
            query.get("direction") or (point and point.direction) or MeteringPoint.Direction.CONSUMPTION
        )
        steps = curves.curve(curves.Scope(direction, member, point, community), period, resolution)
        return Response(SeriesSerializer({"direction": direction, "steps": steps}).data)
