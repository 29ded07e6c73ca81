from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.response import Response

from api.fields import Exact, Ref
from api.serializers import Reason, Strict
from api.views import Resource, operation
from billing import pool
from core.errors import Refused
from core.units import CENT
from members.models import Community, Member


class PoolSerializer(Strict):
    paid_out_eur = Exact()
    surplus_eur = Exact()


class PoolPayback(Reason):
    community = Ref(Community)
    amount_eur = serializers.DecimalField(9, 2, min_value=CENT)


class PoolPayment(PoolPayback):
    member = Ref(Member, allow_null=True, help_text="Null: to the community's own funds, for a tax cost.")


class Pools(Resource):
    serializer_class = PoolSerializer

    @operation(PoolPayback, detail=False)
    def pay_back(self, **payment: Any) -> Response:
        """Share out part of the surplus among the active members, by what each has paid in."""
        return self._paid(pool.pay_back(**payment, on=self.today, user=self.scope.user), payment["community"])

    @operation(PoolPayment, detail=False)
    def pay(self, **payment: Any) -> Response:
        """Pay one member a bonus from the surplus, or refund the community a tax cost."""
        is_new = pool.pay_from_pool(**payment, on=self.today, user=self.scope.user)
        return self._paid(is_new, payment["community"])

    def _paid(self, is_new: bool, community: Community) -> Response:
        if not is_new:
            raise Refused(_("This payment has been made already."))
        return Response(PoolSerializer(pool.pool_of(community)).data)
