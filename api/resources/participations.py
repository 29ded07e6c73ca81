from datetime import date
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from api.fields import Day, Ref
from api.resources.enrolments import EnrolmentSerializer
from api.resources.gridrequests import GridRequestSerializer
from api.resources.members import MemberSerializer
from api.resources.terms import DescribedPoint, Notice, Terms, last_day_of
from api.serializers import Filters, LastDay, Stored, Strict
from api.views import Rows, operation
from billing.notice import earliest_last_day
from members.models import Community, Member
from membership import changes, leaving, recording, spans
from membership.data import PointData
from meteringpoints.models import MOST_NOTICE_MONTHS, MeteringPoint, Participation, TaxStatus
from staff.sharing import require_whole_point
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


class ForMember(Strict):
    member = Ref(Member, required=False)
    new_member = MemberSerializer(required=False, help_text="Instead of `member`.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("member" in attrs) == ("new_member" in attrs):
            raise serializers.ValidationError({"member": _("Send either `member` or `new_member`.")})
        return attrs


class WantedParticipation(ForMember, Terms):
    point = DescribedPoint()
    community = Ref(Community)
    tariff = Ref(Tariff)
    notice_months = serializers.IntegerField(required=False, min_value=0, max_value=MOST_NOTICE_MONTHS)


class NewParticipation(WantedParticipation):
    first_day = Day()


class NewTerms(Terms):
    from_day = Day()


class NewHolder(ForMember):
    from_day = Day()
    tax_status = serializers.ChoiceField(TaxStatus.Status.choices, default=TaxStatus.Status.PRIVATE.value)


class Wanted(Strict):
    from_day = Day(required=False, help_text="Tomorrow at the earliest.")


class WantedFactor(Wanted):
    factor = serializers.IntegerField(min_value=1, max_value=100)
    chosen = serializers.BooleanField(default=False, help_text="By the member, so proposals leave it alone.")


class WantedShare(Wanted):
    static_share_percent = serializers.DecimalField(7, 4, min_value=0, max_value=100)


class Fixing(Strict):
    fixed = serializers.BooleanField()


class AgreedNotice(Strict):
    notice_months = serializers.IntegerField(
        allow_null=True, min_value=0, max_value=MOST_NOTICE_MONTHS, help_text="Null: as in the tariff sheet."
    )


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
        body = self.body(NewParticipation)
        first_day = body.pop("first_day")
        return self.shown(recording.record_participation(*self._told(body), first_day, today=self.today), 201)

    @operation(WantedParticipation, {201: EnrolmentSerializer}, detail=False)
    def ask(self, **body: Any) -> Response:
        """Have the grid operator register a point. The enrolment is admitted and waits for no top-up."""
        enrolment = recording.ask_for_participation(*self._told(body), **self._acting)
        return Response(EnrolmentSerializer(enrolment).data, 201)

    @operation(NewTerms)
    def change(self, participation: Participation, from_day: date, **terms: Any) -> Response:
        """Record other terms from a day on, and return the span that has them."""
        recording.record_terms(participation, from_day, **terms)
        return self.shown(spans.continuing(participation, from_day)[0])

    @operation(NewHolder)
    def change_holder(self, participation: Participation, **change: Any) -> Response:
        """Record that another member has taken the point over, in all its communities."""
        require_whole_point(self.scope, participation.point, change["from_day"])
        holder = self._member(change)
        return self.shown(recording.record_holder(participation, holder, **change, today=self.today))

    @operation(NewHolder, MemberSerializer)
    def request_holder(self, participation: Participation, **change: Any) -> Response:
        """Have the point deregistered, and then registered for its new holder, who is returned."""
        require_whole_point(self.scope, participation.point, change["from_day"])
        holder = self._member(change)
        recording.ask_for_holder(participation, holder, **change, **self._acting)
        return Response(MemberSerializer(holder).data)

    @operation(LastDay, {204: None})
    def end(self, participation: Participation, last_day: date) -> Response:
        """Record an end that the grid operator has confirmed."""
        recording.record_end(participation, last_day, **self._acting)
        return Response(status=204)

    @operation(WantedFactor, GridRequestSerializer)
    def request_factor(self, participation: Participation, **wanted: Any) -> Response:
        """Ask the grid operator for another factor."""
        request = changes.request_factor_change(participation, **wanted, **self._acting)
        return Response(GridRequestSerializer(request).data)

    @operation(WantedShare, GridRequestSerializer)
    def request_share(self, participation: Participation, **wanted: Any) -> Response:
        """Ask the grid operator for another static share."""
        request = changes.request_share_change(participation, **wanted, **self._acting)
        return Response(GridRequestSerializer(request).data)

    @operation(Fixing)
    def fix_factor(self, participation: Participation, fixed: bool) -> Response:
        """Whether proposals leave the factor alone."""
        recording.fix_factor(participation, today=self.today, fixed=fixed)
        return self.shown(participation)

    @operation(AgreedNotice)
    def agree_notice(self, participation: Participation, notice_months: int | None) -> Response:
        """An individual notice period, for this span and those that follow it."""
        recording.record_notice_months(participation, notice_months)
        return self.shown(participation)

    @extend_schema(responses=NoticePeriod)
    @action(detail=True, url_path="notice-period")
    def notice_period(self, request: Request, pk: str) -> Response:
        """The earliest last day, for notice given today."""
        return Response(NoticePeriod(earliest_last_day(self.get_object(), today=self.today)).data)

    @operation(Notice, GridRequestSerializer)
    def give_notice(self, participation: Participation, **notice: Any) -> Response:
        """Open the deregistration, and mail the member."""
        last_day = last_day_of(participation, self.today, **notice)
        return Response(
            GridRequestSerializer(leaving.give_notice(participation, last_day, **self._acting)).data
        )

    @property
    def _acting(self) -> dict[str, Any]:
        return {"today": self.today, "user": self.scope.user}

    def _member(self, body: dict[str, Any]) -> Member:
        """Takes the member out of the body."""
        return body.pop("member", None) or MemberSerializer().create(body.pop("new_member"))

    def _told(self, body: dict[str, Any]) -> tuple[Member, PointData, recording.Terms]:
        member, point = self._member(body), PointData(**{"rid": body["community"].rid} | body.pop("point"))
        return member, point, recording.Terms(**body)
