from datetime import date

from rest_framework import serializers
from rest_framework.response import Response

from api.fields import Day, Ref
from api.serializers import Filters, Reason, Stored, Strict
from api.views import Rows, operation
from members.models import Community, Member
from membership import grid
from membership.models import GridRequest
from meteringpoints.models import MeteringPoint


class GridRequestSerializer(Stored):
    class Meta:
        model = GridRequest
        fields = [
            "id",
            "kind",
            "cause",
            "state",
            "member",
            "point",
            "community",
            "enrolment",
            "tariff",
            "factor",
            "static_share_percent",
            "wanted_day",
            "confirmed_day",
            "not_before",
            "waits_for",
            "consent_id",
            "reason",
            "created_at",
        ]


class GridRequestFilters(Filters):
    community = Ref(Community)
    member = Ref(Member)
    point = Ref(MeteringPoint)
    kind = serializers.ChoiceField(GridRequest.Kind.choices)
    state = serializers.ChoiceField(GridRequest.State.choices)


class Sent(Strict):
    consent_id = serializers.CharField(max_length=35, default="")


class Confirmation(Sent):
    day = Day(help_text="The last day of a deregistration; otherwise the first day with the new terms.")


class GridRequests(Rows):
    """What the grid operator has to carry out. A participation changes once its request is confirmed."""

    queryset = GridRequest.objects.select_related("member", "point", "community", "tariff")
    serializer_class = GridRequestSerializer
    filters = GridRequestFilters

    @operation(Sent)
    def mark_sent(self, request: GridRequest, consent_id: str) -> Response:
        """It has gone to the grid operator and can no longer be withdrawn."""
        grid.mark_sent(request, consent_id)
        return self.shown(request)

    @operation(Confirmation)
    def confirm(self, request: GridRequest, day: date, consent_id: str) -> Response:
        """The grid operator has carried it out."""
        grid.confirm(request, day, consent_id)
        return self.shown(request)

    @operation(Reason)
    def refuse(self, request: GridRequest, reason: str) -> Response:
        """The grid operator has refused it."""
        grid.refuse(request, reason)
        return self.shown(request)

    @operation()
    def withdraw(self, request: GridRequest) -> Response:
        """Take back a request or a notice that has not been sent."""
        grid.withdraw(request)
        return self.shown(request)
