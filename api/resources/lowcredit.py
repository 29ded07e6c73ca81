from rest_framework import serializers
from rest_framework.response import Response

from api.fields import Ref
from api.serializers import Filters, Reason, Stored, Strict
from api.views import Rows, operation
from billing.guard import decisions
from billing.guard.watching import guard
from billing.models import CreditEpisode
from members.models import Community, Member


class LowCreditSerializer(Stored):
    class Meta:
        model = CreditEpisode
        fields = ["id", "member", "state", "reminded_on", "suspended_on", "ended_on"]


class LowCreditFilters(Filters):
    member = Ref(Member)
    state = serializers.ChoiceField(CreditEpisode.State.choices)


class WriteOff(Reason):
    community = Ref(Community, help_text="Its own funds bear the debt.")


class Checked(Strict):
    changed = serializers.IntegerField(help_text="Cases that are new or have moved on.")


class LowCredit(Rows):
    """The guard's cases, each from its reminder until the account has recovered."""

    queryset = CreditEpisode.objects.select_related("member")
    serializer_class = LowCreditSerializer
    filters = LowCreditFilters
    for_operator = ("suspend", "spare", "readmit", "write_off", "check_all")

    @operation()
    def suspend(self, case: CreditEpisode) -> Response:
        """Deregister the member's consumer points for now, and mail them."""
        decisions.suspend(case, today=self.today, user=self.scope.user)
        return self.shown(case)

    @operation()
    def spare(self, case: CreditEpisode) -> Response:
        """Do not suspend the member this time."""
        decisions.spare(case, user=self.scope.user)
        return self.shown(case)

    @operation()
    def readmit(self, case: CreditEpisode) -> Response:
        """Register the suspended points again, and mail the member."""
        decisions.readmit(case, today=self.today, user=self.scope.user)
        return self.shown(case)

    @operation(WriteOff)
    def write_off(self, case: CreditEpisode, community: Community, reason: str) -> Response:
        """Give up on a former member's debt."""
        decisions.write_off(case, community, reason=reason, today=self.today, user=self.scope.user)
        return self.shown(case)

    @operation(answer=Checked, detail=False)
    def check_all(self) -> Response:
        """Check all accounts now. Members whose credit runs low get a mail."""
        return Response({"changed": len(guard(self.today))})
