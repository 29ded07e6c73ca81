from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.response import Response

from api.fields import Cleaned, Day, Ref
from api.resources.parties import PARTY_FIELDS, Party
from api.serializers import Filters, Strict
from api.views import Creates, Edits, operation
from core.errors import Refused
from core.identifiers import clean_iban
from members.models import Community, Member
from membership import admission, changes, recording, setup
from membership.applications import next_number
from meteringpoints.models import MeteringPoint


class MemberSerializer(Party):
    born_on = serializers.DateField(required=False, allow_null=True)
    number = serializers.CharField(max_length=20, required=False, help_text="Without it, the next free one.")
    fixed = ("number",)

    class Meta:
        model = Member
        fields = [
            "number",
            *PARTY_FIELDS,
            "company",
            "first_name",
            "last_name",
            "born_on",
            "by_post",
            "left_on",
            "erased_at",
        ]
        read_only_fields = ["left_on", "erased_at"]

    def create(self, validated_data: dict[str, Any]) -> Member:
        setup.lock()
        return super().create({"number": next_number()} | validated_data)

    def store(self, instance: Member, changed: list[str] | None) -> None:
        if instance.erased_at:
            raise Refused(_("This member's data has been erased."))
        if instance.pk:
            super().store(instance, changed)
        else:
            recording.add_member(instance)


class Refund(Strict):
    amount_eur = serializers.DecimalField(10, 2, help_text="The whole balance.")
    day = Day()


class MemberFilters(Filters):
    community = Ref(Community, source="participations__community")
    point = Ref(MeteringPoint, source="participations__point")
    name = serializers.CharField(source="name__icontains", help_text="A part of it.")
    email = serializers.CharField(source="email__iexact")
    iban = Cleaned(clean_iban)


class Members(Creates, Edits):
    """Members, with their addresses and bank details."""

    queryset = Member.objects.all()
    serializer_class = MemberSerializer
    filters = MemberFilters
    for_members = True
    # A new member is in no community yet, and the others act on all of a member's points.
    for_operator = ("create", "suspend", "readmit", "record_refund")

    @operation()
    def suspend(self, member: Member) -> Response:
        """Ask the grid operator to deregister the member's consumer points for now."""
        changes.suspend(member, today=self.today, user=self.scope.user)
        return self.shown(member)

    @operation()
    def readmit(self, member: Member) -> Response:
        """Register suspended points again on their old terms."""
        changes.readmit(member, today=self.today, user=self.scope.user)
        return self.shown(member)

    @operation(Refund)
    def record_refund(self, member: Member, **transfer: Any) -> Response:
        """Post the transfer that has paid a refused applicant back."""
        admission.record_refund(member, **transfer, user=self.scope.user)
        return self.shown(member)
