from datetime import date

from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.response import Response

from api.fields import Day, Ref
from api.serializers import Filters, Reason, Stored, Strict
from api.views import Rows, operation
from core.errors import Refused
from members.models import Community, Member
from membership import grid, recording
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


class Sending(Sent):
    day = Day(required=False, help_text="The day that was asked for, if not the wanted one.")


class Confirmation(Sent):
    day = Day(help_text="The last day of a deregistration; otherwise the first day with the new terms.")


class GridRequests(Rows):
    """What the grid operator has to carry out. A participation changes once its request is confirmed."""

    queryset = GridRequest.objects.select_related("member", "point", "community", "tariff")
    serializer_class = GridRequestSerializer
    filters = GridRequestFilters

    @operation(Sending)
    def mark_sent(self, request: GridRequest, consent_id: str, day: date | None = None) -> Response:
        """It has gone to the grid operator and can no longer be withdrawn."""
        if request.is_held:
            raise Refused(_("The request that this one waits for has to be confirmed first."))
        grid.mark_sent(request, consent_id, day=day)
        return self.shown(request)

    @operation(Confirmation)
    def confirm(self, request: GridRequest, day: date, consent_id: str) -> Response:
        """The grid operator has carried it out."""
        recording.record_confirmation(request, day, consent_id, today=self.today)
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
