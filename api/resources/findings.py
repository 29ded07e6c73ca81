from collections.abc import Iterator
from datetime import date, timedelta
from itertools import islice
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from allocation import findings
from allocation.audit import Action, Kind
from allocation.comparison import compare_day
from allocation.models import Decision
from api.fields import Day, Millionths, Month, Ref, Who, period_of
from api.paging import bad_cursor
from api.serializers import Days, Filters, Paged, Reason, Stored, Strict
from api.views import Resource, Rows, file_route, operation
from core.days import Period
from core.downloads import XLSX, attachment
from members.models import Community
from meteringpoints.models import MeteringPoint
from staff.findings import findings_workbook

KINDS = [kind.value for kind in Kind]
MOST_DAYS = 366
# Missing days are worked out when asked for, so a page looks no further ahead than it must.
_SEARCHED_AT_ONCE = timedelta(days=31)


class FindingSerializer(Strict):
    day = Day()
    kind = serializers.ChoiceField(KINDS)
    point = serializers.CharField(source="point_number")
    operator_kwh = Millionths("operator_ukwh", allow_null=True, help_text="The day's total, for a mismatch.")
    own_kwh = Millionths("own_ukwh", allow_null=True)
    detail = serializers.CharField()


@extend_schema_serializer(many=False)
class FindingPage(Strict):
    next = serializers.URLField(allow_null=True)
    results = FindingSerializer(many=True)


class Chosen(Days):
    community = Ref(Community)
    point = Ref(MeteringPoint, required=False)


class FindingQuery(Chosen, Paged):
    kind = serializers.ChoiceField(KINDS, required=False)


class WayOut(Chosen, Reason):
    kind = serializers.ChoiceField(KINDS)
    action = serializers.ChoiceField(
        [each.value for each in Action], help_text="Bill the values as they are, or count them as zero."
    )


class Resolved(Strict):
    resolved = serializers.IntegerField()


class WorkbookQuery(Strict):
    community = Ref(Community)
    month = Month()
    kind = serializers.ChoiceField(KINDS, required=False)


class PointDay(Strict):
    community = Ref(Community)
    point = Ref(MeteringPoint)
    day = Day()


class QuarterHourSerializer(Strict):
    start = serializers.DateTimeField()
    measured_kwh = Millionths("measured_ukwh", allow_null=True)
    operator_kwh = Millionths("operator_ukwh", allow_null=True, help_text="The share as delivered.")
    own_kwh = Millionths(
        "own_ukwh", allow_null=True, help_text="Our share. Null while any point's measured value is missing."
    )
    difference_kwh = Millionths("difference_ukwh", allow_null=True, help_text="The operator's minus ours.")
    differs = serializers.BooleanField(help_text="By more than rounding explains.")
    is_provisional = serializers.BooleanField(help_text="A delivered value has the quality L3.")


class ComparisonSerializer(Strict):
    factor = serializers.IntegerField(
        help_text="The participation factor that we calculate with, in percent."
    )
    quarter_hours = QuarterHourSerializer(many=True)


class Findings(Resource):
    serializer_class = FindingPage
    pagination_class = None

    @extend_schema(parameters=[FindingQuery])
    def list(self, request: Request) -> Response:
        """A community's open findings, by day and point."""
        query = self.query(FindingQuery)
        found = [*islice(self._matching(query), query["limit"] + 1)]
        page, link = found[: query["limit"]], None
        if len(found) > len(page):
            link = replace_query_param(request.build_absolute_uri(), "cursor", _position(page[-1]))
        return Response(FindingPage({"next": link, "results": page}).data)

    @file_route(XLSX, detail=False, parameters=[WorkbookQuery])
    def xlsx(self, request: Request) -> HttpResponse:
        """A month's open findings as a German workbook for the grid operator. It names no members."""
        query = self.query(WorkbookQuery)
        month, kind = Period.month_of(query["month"]), query.get("kind", "")
        return attachment(*findings_workbook(query["community"], month, kind, today=self.today), XLSX)

    @extend_schema(parameters=[PointDay], responses=ComparisonSerializer)
    @action(detail=False)
    def comparison(self, request: Request) -> Response:
        """A point's day by quarter hour: the grid operator's share beside ours, with or without a finding."""
        query = self.query(PointDay)
        community, point, day = query["community"], query["point"], query["day"]
        if day > self.today:
            raise serializers.ValidationError({"day": _("This day has not begun yet.")})
        span = self.scope.restrict(point.participations.on(day)).filter(community=community).first()
        if span is None:
            text = _("The point does not take part in this community on this day.")
            raise serializers.ValidationError({"point": text})
        compared = {"factor": span.factor, "quarter_hours": compare_day(community, point, day)}
        return Response(ComparisonSerializer(compared).data)

    @operation(WayOut, Resolved, detail=False)
    def resolve(self, **way: Any) -> Response:
        """Decide the findings of one kind. The next settlement carries that out."""
        count = findings.resolve(
            way["community"],
            period_of(way, MOST_DAYS),
            kind=Kind(way["kind"]),
            action=Action(way["action"]),
            reason=way["reason"],
            point=way.get("point"),
            today=self.today,
            user=self.scope.user,
        )
        return Response({"resolved": count})

    def _matching(self, query: dict[str, Any]) -> Iterator[findings.OpenFinding]:
        period, after = period_of(query, MOST_DAYS), query.get("cursor", "")
        try:
            start = max(period.start, date.fromisoformat(after[:10])) if after else period.start
        except ValueError:
            raise bad_cursor() from None
        while start in period:
            days = Period(start, start + _SEARCHED_AT_ONCE) & period
            for each in findings.open_findings(query["community"], days, today=self.today):
                of_point = "point" not in query or query["point"].pk == each.point_id
                if of_point and query.get("kind", each.kind) == each.kind and _position(each) > after:
                    yield each
            start = days.end


def _position(finding: findings.OpenFinding) -> str:
    return f"{finding.day}.{finding.point_number}.{finding.kind}"


class DecisionSerializer(Stored):
    kind = serializers.ChoiceField(KINDS)
    action = serializers.ChoiceField([each.value for each in Action])
    operator_kwh = Millionths("operator_ukwh", allow_null=True)
    own_kwh = Millionths("own_ukwh", allow_null=True)
    decided_by = Who("user")

    class Meta:
        model = Decision
        exclude = ["fingerprint", "operator_ukwh", "own_ukwh", "user"]


class DecisionFilters(Filters):
    community = Ref(Community)
    point = Ref(MeteringPoint)
    first_day = Day(source="day__gte")
    last_day = Day(source="day__lte")


class Decisions(Rows):
    """How findings have been resolved, by whom and why."""

    queryset = Decision.objects.select_related("community", "point", "user")
    serializer_class = DecisionSerializer
    filters = DecisionFilters
