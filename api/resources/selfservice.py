"""What members have signed or asked for in the portal."""

from rest_framework import serializers
from rest_framework.response import Response

from api.fields import Millionths, Ref
from api.serializers import Filters, Stored
from api.views import Rows, operation
from banking.mandates import end_mandates
from banking.models import Mandate, PayoutRequest
from billing.models import ErasureRequest
from members.models import Member


class OfMember(Filters):
    member = Ref(Member)


class MandateSerializer(Stored):
    top_up_eur = Millionths("top_up_ueur", 2)

    class Meta:
        model = Mandate
        exclude = ["top_up_ueur"]


class MandateFilters(OfMember):
    is_running = serializers.BooleanField(source="ended_at__isnull")


class Mandates(Rows):
    """SEPA mandates for top-ups."""

    queryset = Mandate.objects.select_related("member")
    serializer_class = MandateSerializer
    filters = MandateFilters

    @operation()
    def stop(self, mandate: Mandate) -> Response:
        """Nothing more is collected under it."""
        end_mandates(Mandate.objects.filter(pk=mandate.pk), Mandate.End.STOPPED)
        return self.shown(mandate)


class PayoutRequestSerializer(Stored):
    amount_eur = Millionths("amount_ueur", 2, allow_null=True, help_text="Null: all that can be paid.")

    class Meta:
        model = PayoutRequest
        exclude = ["amount_ueur"]


class PayoutRequestFilters(OfMember):
    state = serializers.ChoiceField(PayoutRequest.State.choices)


class PayoutRequests(Rows):
    """A payout batch meets them, or a manual posting."""

    queryset = PayoutRequest.objects.select_related("member")
    serializer_class = PayoutRequestSerializer
    filters = PayoutRequestFilters


class ErasureRequestSerializer(Stored):
    class Meta:
        model = ErasureRequest
        fields = "__all__"


class ErasureRequests(Rows):
    """Erasures that something has stood in the way of. A member's `erase` tries again."""

    queryset = ErasureRequest.objects.select_related("member")
    serializer_class = ErasureRequestSerializer
    filters = OfMember
