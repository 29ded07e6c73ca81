from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from api.fields import Millionths, Ref
from api.serializers import Filters, Stored, Strict
from api.views import Rows, operation
from banking import notices, transit
from banking.models import Batch, BatchItem
from billing.payments import batches
from core.downloads import attachment
from members.models import Member


class BatchSerializer(Stored):
    payments = serializers.IntegerField(read_only=True)
    total_eur = Millionths("total_ueur", 2)
    submit_from = serializers.DateField(read_only=True, allow_null=True)
    submit_by = serializers.DateField(read_only=True, allow_null=True)
    unannounced = serializers.SerializerMethodField(
        help_text="The ids of the debits whose announcement has not been mailed, or not in time."
    )

    class Meta:
        model = Batch
        fields = [
            "id", "message_id", "kind", "state", "drafted_on", "released_on", "due_on", "submit_from",
            "submit_by", "payments", "total_eur", "unannounced",
        ]  # fmt: skip

    def get_unannounced(self, batch: Batch) -> list[int]:
        return list(notices.unannounced(batch).values_list("pk", flat=True))


class BatchItemSerializer(Stored):
    id = serializers.IntegerField(read_only=True, allow_null=True)
    batch = serializers.IntegerField(source="batch_id", read_only=True, allow_null=True)
    amount_eur = Millionths("amount_ueur", 2)

    class Meta:
        model = BatchItem
        fields = [
            "id", "batch", "purpose", "state", "member", "community", "name", "iban", "amount_eur",
            "end_to_end_id", "sequence", "note",
        ]  # fmt: skip


class Draft(serializers.Serializer):
    batch = serializers.IntegerField(source="batch.pk", allow_null=True, help_text="Null if nothing is due.")
    items = BatchItemSerializer(many=True)


class PayoutChoice(Strict):
    member = Ref(Member, required=False, help_text="Pay only this member, all that can be paid.")


class BatchFilters(Filters):
    kind = serializers.ChoiceField(Batch.Kind.choices)
    state = serializers.ChoiceField(Batch.State.choices)


class BatchItemFilters(Filters):
    batch = serializers.IntegerField(min_value=1, max_value=2**62)
    member = Ref(Member)
    state = serializers.ChoiceField(BatchItem.State.choices)


class Batches(Rows):
    """SEPA orders. A draft moves no money, and a bank statement settles a released one."""

    queryset = transit.with_totals(Batch.objects.all())
    serializer_class = BatchSerializer
    filters = BatchFilters
    for_operator = ("list", "retrieve", "draft_payouts", "draft_debits", "release", "cancel", "file")

    @operation(PayoutChoice, Draft, detail=False)
    def draft_payouts(self, member: Member | None = None) -> Response:
        """All payouts that are due, and whoever is left out."""
        drafted = batches.draft_payouts(today=self.today, members=[member] if member else [])
        return Response(Draft(drafted).data)

    @operation(answer=Draft, detail=False)
    def draft_debits(self) -> Response:
        """All top-ups by mandate that are due, and whoever is left out."""
        return Response(Draft(batches.draft_debits(today=self.today)).data)

    @operation()
    def release(self, batch: Batch) -> Response:
        """Check again, make the file, and reserve the money or announce the debits."""
        batches.release(batch, now=timezone.now(), user=self.scope.user)
        return self.shown(batch)

    @operation()
    def cancel(self, batch: Batch) -> Response:
        """Call off all that the bank has not booked, and will not carry out."""
        transit.cancel(batch, today=self.today, user=self.scope.user)
        return self.shown(batch)

    @extend_schema(responses={(200, "application/xml"): bytes})
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponse:
        """The pain file, for as long as it may go to the bank."""
        batch = self.get_object()
        return attachment(batches.file_for_bank(batch, today=self.today), batch.file_name, "application/xml")


class BatchItems(Rows):
    """The payments of the SEPA orders, and those that were left out."""

    queryset = BatchItem.objects.select_related("member", "community")
    serializer_class = BatchItemSerializer
    filters = BatchItemFilters
    for_operator = ("list", "retrieve", "remove")

    @operation()
    def remove(self, item: BatchItem) -> Response:
        """Take it out of a draft, or call it off after the bank has rejected it."""
        transit.remove(item, today=self.today, user=self.scope.user)
        return self.shown(item)
