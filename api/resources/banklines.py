from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.response import Response

from accounts.models import Account
from api.fields import Day, Id, Millionths, Ref
from api.serializers import Filters, Stored, Strict
from api.views import Rows, operation
from banking.models import BankLine, Batch, Statement
from banking.settling import settle_by_hand
from banking.statements import assigning
from members.models import Community, Member


class BankLineSerializer(Stored):
    amount_eur = Millionths("amount_ueur", 2, help_text="Positive is money in.")

    class Meta:
        model = BankLine
        fields = [
            "id", "iban", "day", "amount_eur", "partner_name", "partner_iban", "text", "reference",
            "end_to_end_id", "mandate_id", "is_return", "return_reason", "state", "note", "member",
            "community", "batch", "resembles",
        ]  # fmt: skip


class BankLineFilters(Filters):
    state = serializers.ChoiceField(BankLine.State.choices)
    member = Ref(Member)
    first_day = Day(source="day__gte")
    last_day = Day(source="day__lte")


class Assignment(Strict):
    member = Ref(Member, required=False)
    community = Ref(Community, required=False, help_text="Its own funds.")
    operator_account = serializers.ChoiceField(
        [kind.value for kind in assigning.OPERATOR_ACCOUNTS], required=False
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len(attrs) != 1:
            raise serializers.ValidationError(_("Choose exactly one: a member, a community or an account."))
        (to,) = attrs.values()
        return {"to": Account.Kind(to) if isinstance(to, str) else to}


class Settling(Strict):
    batch = Id(Batch)


class DuplicateAnswer(Strict):
    is_duplicate = serializers.BooleanField()


class BankLines(Rows):
    """What the bank has booked. Statements are uploaded as the job `import-bank`."""

    queryset = BankLine.objects.select_related("member", "community")
    serializer_class = BankLineSerializer
    filters = BankLineFilters

    @operation(Assignment)
    def assign(self, line: BankLine, to: Member | Community | Account.Kind) -> Response:
        """Move a waiting line off the suspense account."""
        assigning.assign(line, to, user=self.scope.user, today=self.today)
        return self.shown(line)

    @operation(Settling)
    def settle(self, line: BankLine, batch: Batch) -> Response:
        """Book a waiting line as a batch, or one of its payments, that was not recognised."""
        settle_by_hand(batch, line, self.scope.user)
        return self.shown(line)

    @operation()
    def unassign(self, line: BankLine) -> Response:
        """Put a line back on the suspense account."""
        assigning.unassign(line, user=self.scope.user)
        return self.shown(line)

    @operation(DuplicateAnswer)
    def answer(self, line: BankLine, is_duplicate: bool) -> Response:
        """Drop a held line, or book it as a payment of its own."""
        assigning.answer(line, is_duplicate=is_duplicate, user=self.scope.user, today=self.today)
        return self.shown(line)


class StatementSerializer(Stored):
    opening_eur = Millionths("opening_ueur", 2, allow_null=True)
    closing_eur = Millionths("closing_ueur", 2, allow_null=True)

    class Meta:
        model = Statement
        exclude = ["opening_ueur", "closing_ueur", "position", "imported_by"]


class Statements(Rows):
    """The bank statements that have been read."""

    queryset = Statement.objects.all()
    serializer_class = StatementSerializer
