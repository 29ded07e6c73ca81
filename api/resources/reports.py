from decimal import Decimal
from typing import Any

from django.http import Http404, HttpResponse
from django.utils import translation
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from api.access import require_all
from api.fields import Ref, period_of
from api.serializers import Days, Strict
from api.views import Resource, file_route
from billing.journal import BMD_MEDIA_TYPE, bmd_csv, journal
from billing.reports import REPORTS, Report
from billing.reports.excel import workbook
from core.days import Period
from core.downloads import XLSX, attachment
from members.models import Community


class ReportQuery(Days):
    community = Ref(Community, required=False, help_text="Without it, all that the token reaches.")


class JournalQuery(Days):
    community = Ref(Community)


class Cell(serializers.CharField):
    def to_representation(self, value: Any) -> str:
        return f"{value:f}" if isinstance(value, Decimal) else str(value)


class ColumnSerializer(Strict):
    key = serializers.CharField()
    heading = serializers.CharField(source="label")


class ReportSerializer(Strict):
    title = serializers.CharField()
    note = serializers.CharField()
    columns = ColumnSerializer(many=True)
    rows = serializers.ListField(child=serializers.DictField(child=Cell(allow_null=True)))
    totals = serializers.DictField(child=Cell())


_PARAMETERS: list[Any] = [OpenApiParameter("name", str, "path", enum=list(REPORTS)), ReportQuery]


class Reports(Resource):
    serializer_class = ReportSerializer
    lookup_field, lookup_value_regex = "name", "[a-z-]+"

    @extend_schema(parameters=_PARAMETERS)
    def retrieve(self, request: Request, name: str) -> Response:
        """A report's rows with exact figures. Its titles are German."""
        return Response(ReportSerializer(self._build(name)[0]).data)

    @file_route(XLSX, parameters=_PARAMETERS)
    def xlsx(self, request: Request, name: str) -> HttpResponse:
        """The report as an Excel file."""
        report, period = self._build(name)
        with translation.override("de"):
            return attachment(workbook(report, str(period)), f"{name}-{period.last_day}.xlsx", XLSX)

    @file_route("text/csv", detail=False, parameters=[JournalQuery])
    def journal(self, request: Request) -> HttpResponse:
        """A community's bookings for its tax adviser, as BMD imports them."""
        query = self.query(JournalQuery)
        community, period = query["community"], period_of(query)
        name = f"journal-{community.code}-{period.start}-{period.last_day}.csv"
        return attachment(bmd_csv(journal(community, period)), name, BMD_MEDIA_TYPE)

    def _build(self, name: str) -> tuple[Report, Period]:
        if name not in REPORTS:
            raise Http404
        if REPORTS[name].across_all:
            require_all(self.scope)
        query = self.query(ReportQuery)
        reached = None if self.scope.sees_all else list(self.scope.communities())
        period = period_of(query)
        return REPORTS[name].build([query["community"]] if "community" in query else reached, period), period
