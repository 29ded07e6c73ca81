from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from api.fields import Month, Ref
from api.serializers import Strict
from api.views import Resource
from billing.monthstates import Stage, month_states
from members.models import Community


class MonthQuery(Strict):
    community = Ref(Community, required=False)
    month = Month(required=False)


class MonthSerializer(Strict):
    community = serializers.CharField()
    month = Month(source="state.month")
    stage = serializers.ChoiceField(Stage.choices, source="state.stage")
    findings = serializers.IntegerField(source="state.findings")
    lacking = serializers.IntegerField(source="state.lacking", help_text="Days of points without full data.")


@extend_schema_serializer(many=False)
class MonthsSerializer(Strict):
    results = MonthSerializer(many=True)


class Months(Resource):
    serializer_class = MonthsSerializer
    pagination_class = None

    @extend_schema(parameters=[MonthQuery])
    def list(self, request: Request) -> Response:
        """How far billing has come: in each month of a community, or in one month of each community."""
        if not (query := self.query(MonthQuery)):
            raise serializers.ValidationError(_("Name a community, a month or both."))
        chosen = [query["community"]] if "community" in query else self.scope.communities()
        codes = {each.pk: each.code for each in chosen}
        rows = [
            {"community": codes[pk], "state": state}
            for (pk, month), state in sorted(month_states(codes.keys(), self.today).items())
            if query.get("month", month) == month
        ]
        return Response(MonthsSerializer({"results": rows}).data)
