from datetime import date
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from api.access import require_all
from api.fields import Day, Ref
from api.resources.gridrequests import GridRequestSerializer
from api.resources.terms import DescribedPoint, Terms
from api.serializers import Filters, LastDay, Stored, Strict
from api.views import Rows, operation
from billing.notice import earliest_last_day
from core.errors import Refused
from members.models import Community, Member
from membership import changes, leaving, recording, spans
from membership.data import PointData
from meteringpoints.models import MOST_NOTICE_MONTHS, MeteringPoint, Participation, TaxStatus
from tariffs.models import Tariff


class ParticipationSerializer(Stored):
    direction = serializers.ChoiceField(MeteringPoint.Direction.choices, source="point.direction")

    class Meta:
        model = Participation
        fields = [
            "id",
            "point",
            "direction",
            "member",
            "community",
            "tariff",
            "first_day",
            "last_day",
            "factor",
            "static_share_percent",
            "notice_months",
        ]


class ParticipationFilters(Filters):
    community = Ref(Community)
    member = Ref(Member)
    point = Ref(MeteringPoint)
    tariff = Ref(Tariff)
    is_open = serializers.BooleanField(source="last_day__isnull", help_text="Without a last day.")


class NewParticipation(Terms):
    member = Ref(Member)
    point = DescribedPoint()
    community = Ref(Community)
    tariff = Ref(Tariff)
    first_day = Day()
    notice_months = serializers.IntegerField(required=False, min_value=0, max_value=MOST_NOTICE_MONTHS)


class NewTerms(Terms):
    from_day = Day()


class NewHolder(Strict):
    holder = Ref(Member)
    from_day = Day()
    tax_status = serializers.ChoiceField(TaxStatus.Status.choices, default=TaxStatus.Status.PRIVATE.value)


class WantedFactor(Strict):
    factor = serializers.IntegerField(min_value=1, max_value=100)
    from_day = Day(required=False, help_text="Tomorrow at the earliest.")


class Notice(Strict):
    last_day = Day(required=False, help_text="Without it, the earliest that the notice period allows.")
    waive_period = serializers.BooleanField(default=False, help_text="Allow an earlier last day.")


class NoticePeriod(Strict):
    last_day = Day()
    reason = serializers.CharField()


class Participations(Rows):
    """A point, its holder, a community and a tariff for a span of days."""

    queryset = Participation.objects.select_related("point", "member", "community", "tariff")
    serializer_class = ParticipationSerializer
    filters = ParticipationFilters
    for_members = True

    @extend_schema(request=NewParticipation)
    def create(self, request: Request) -> Response:
        """Record a participation that the grid operator has confirmed. An unknown point is created."""
        terms = self.body(NewParticipation)
        member, point, first_day = (
            terms.pop("member"),
            PointData(**terms.pop("point")),
            terms.pop("first_day"),
        )
        return self.shown(
            recording.record_participation(
                member, point, recording.Terms(**terms), first_day, today=self.today
            ),
            201,
        )

    @operation(NewTerms)
    def change(self, participation: Participation, from_day: date, **terms: Any) -> Response:
        """Record other terms from a day on, and return the span that has them."""
        recording.record_terms(participation, from_day, **terms)
        return self.shown(spans.continuing(participation, from_day)[0])

    @operation(NewHolder)
    def change_holder(self, participation: Participation, **change: Any) -> Response:
        """Record that another member has taken the point over, in all its communities."""
        held = participation.point.participations.filter(member=participation.member)
        if held.exclude(community__in=self.scope.communities()).exists():
            require_all(self.scope)
        return self.shown(recording.record_holder(participation, **change, today=self.today))

    @operation(LastDay, {204: None})
    def end(self, participation: Participation, last_day: date) -> Response:
        """Record an end that the grid operator has confirmed."""
        recording.record_end(participation, last_day, today=self.today, user=self.scope.user)
        return Response(status=204)

    @operation(WantedFactor, GridRequestSerializer)
    def request_factor(self, participation: Participation, **wanted: Any) -> Response:
        """Ask the grid operator for another factor."""
        request = changes.request_factor_change(
            participation, today=self.today, user=self.scope.user, **wanted
        )
        return Response(GridRequestSerializer(request).data)

    @extend_schema(responses=NoticePeriod)
    @action(detail=True, url_path="notice-period")
    def notice_period(self, request: Request, pk: str) -> Response:
        """The earliest last day, for notice given today."""
        return Response(NoticePeriod(earliest_last_day(self.get_object(), today=self.today)).data)

    @operation(Notice, GridRequestSerializer)
    def give_notice(
        self, participation: Participation, waive_period: bool, last_day: date | None = None
    ) -> Response:
        """Open the deregistration, and mail the member."""
        earliest = earliest_last_day(participation, today=self.today).last_day
        if last_day and last_day < earliest and not waive_period:
            raise Refused(
                _("The notice period runs until %(day)s. Send `waive_period` to end sooner.")
                % {"day": earliest}
            )
        notice = leaving.give_notice(
            participation, last_day or earliest, today=self.today, user=self.scope.user
        )
        return Response(GridRequestSerializer(notice).data)
