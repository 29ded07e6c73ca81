from typing import Any

from django.db import transaction
from django.db.models import BigIntegerField, Case, F, OuterRef, Subquery, When
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.models import Account, Entry, Posting
from api import idempotency
from api.access import require_all
from api.fields import Day, Millionths, Ref
from api.serializers import Filters, Reason, Stored
from api.views import Rows
from billing.byhand import THROUGH_THE_BANK, Purpose, post_within_limits
from core.units import CENT
from members.models import Community, Member
from membership.enrolments import advance
from meteringpoints.models import MeteringPoint
from staff.scope import Scope


class AccountSerializer(Stored):
    balance_eur = Millionths("balance_ueur", help_text="Positive is a credit.")
    blocked_eur = Millionths(
        "blocked_ueur", help_text="The part of a member's balance that is a tax reserve."
    )
    available_eur = Millionths("available_ueur")

    class Meta:
        model = Account
        fields = ["id", "kind", "member", "community", "balance_eur", "blocked_eur", "available_eur"]


class AccountFilters(Filters):
    member = Ref(Member)
    community = Ref(Community, help_text="The community's own accounts.")
    kind = serializers.ChoiceField(Account.Kind.choices)


_BLOCKED = Account.objects.filter(kind=Account.Kind.BLOCKED, member=OuterRef("member"))


class Accounts(Rows):
    """The accounts of members, of communities and of the operator. Each appears with its first posting."""

    queryset = Account.objects.select_related("member", "community").annotate(
        blocked_ueur=Coalesce(
            Case(When(kind=Account.Kind.MEMBER, then=Subquery(_BLOCKED.values("balance_ueur")))),
            0,
            output_field=BigIntegerField(),
        ),
        available_ueur=F("balance_ueur") - F("blocked_ueur"),
    )
    serializer_class = AccountSerializer
    filters = AccountFilters
    for_members = True


class PostingSerializer(Stored):
    account_kind = serializers.ChoiceField(Account.Kind.choices, source="account.kind")
    member = Ref(Member, source="account.member", allow_null=True)
    kind = serializers.ChoiceField(Entry.Kind.choices, source="entry.kind")
    community = Ref(Community, source="entry.community", allow_null=True)
    amount_eur = Millionths("amount_ueur", help_text="Positive is a credit to the account.")
    text = serializers.CharField(source="entry.text")
    recorded_at = serializers.DateTimeField(source="entry.recorded_at")

    class Meta:
        model = Posting
        fields = [
            "id",
            "entry",
            "account",
            "account_kind",
            "member",
            "day",
            "kind",
            "community",
            "point",
            "amount_eur",
            "text",
            "recorded_at",
        ]


class PostingFilters(Filters):
    entry = serializers.IntegerField(min_value=1, max_value=10**18)
    account = serializers.IntegerField(min_value=1, max_value=10**18)
    account_kind = serializers.ChoiceField(Account.Kind.choices, source="account__kind")
    member = Ref(Member, source="account__member")
    community = Ref(Community, source="entry__community")
    point = Ref(MeteringPoint)
    kind = serializers.ChoiceField(Entry.Kind.choices, source="entry__kind")
    first_day = Day(source="day__gte")
    last_day = Day(source="day__lte")


class ManualPosting(Reason):
    member = Ref(Member)
    purpose = serializers.ChoiceField(Purpose.choices, help_text="It decides the sign and the limit.")
    amount_eur = serializers.DecimalField(10, 2, min_value=CENT)
    community = Ref(Community, required=False, help_text="Whose funds, unless it goes through the bank.")
    day = Day(required=False, help_text="Without it, today.")
    is_another_payment = serializers.BooleanField(
        required=False, help_text="Post although a bank statement has brought the same amount."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        community = attrs.setdefault("community", None)
        if community and community not in Scope.of_member(attrs["member"]).communities():
            raise serializers.ValidationError({"community": _("The member does not belong to it.")})
        return attrs


class Postings(Rows):
    """The ledger. A posting never changes; a correction is another posting."""

    queryset = Posting.objects.select_related("account__member", "entry__community", "point")
    serializer_class = PostingSerializer
    filters = PostingFilters
    for_members = True

    @extend_schema(
        request=ManualPosting,
        parameters=[
            OpenApiParameter(
                idempotency.HEADER, str, "header", required=True, pattern=idempotency.KEY_PATTERN
            )
        ],
    )
    def create(self, request: Request) -> Response:
        """Post by hand, and return the member's side. Its key is required, and never expires."""
        key = f"{self.token.prefix}:{idempotency.key_of(request, required=True)}"
        posting: dict[str, Any] = {"day": self.today} | self.body(ManualPosting)
        if posting["purpose"] in THROUGH_THE_BANK:
            require_all(self.scope)
        entry = post_within_limits(**posting, today=self.today, user=self.scope.user, key=key)
        # A top-up may be what an enrolment waits for. If this fails, the posting stands all the same.
        transaction.on_commit(lambda: advance(posting["member"], self.today), robust=True)
        return self.shown(entry.postings.get(account__member=posting["member"]), 201)
