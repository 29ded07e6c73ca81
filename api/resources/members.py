from typing import Any

from django.utils import timezone
from rest_framework import serializers
from rest_framework.response import Response

from api.fields import Cleaned, Day, Ref
from api.resources.parties import PARTY_FIELDS, Party
from api.resources.terms import Notice, last_day_of
from api.serializers import Filters, Strict
from api.views import Creates, Edits, operation
from billing.privacy.erasure import detach_log_in, erase_or_note
from core.identifiers import clean_iban
from members import invitations
from members.models import Community, Member
from membership import admission, changes, leaving, recording, setup
from membership.applications import next_number
from meteringpoints.models import MeteringPoint
from staff.editing import edit_member
from staff.sharing import require_whole_member, running_spans, waiting_enrolments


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
        if changed is None:
            recording.add_member(instance)
        else:
            values = {name: getattr(instance, name) for name in changed}
            edit_member(self.context["view"].scope, instance, values, now=timezone.now())


class Refund(Strict):
    amount_eur = serializers.DecimalField(10, 2, help_text="The whole balance.")
    day = Day()


class Erasure(Strict):
    obstacles = serializers.ListField(child=serializers.CharField(), help_text="Empty if the data is erased.")


class Invited(Strict):
    is_mailed = serializers.BooleanField(help_text="False with a log-in, or if invited today already.")


class MemberFilters(Filters):
    community = Ref(Community, source="participations__community")
    point = Ref(MeteringPoint, source="participations__point")
    name = serializers.CharField(source="name__icontains", help_text="A part of it.")
    email = serializers.CharField(source="email__iexact")
    iban = Cleaned(clean_iban)
    by_post = serializers.BooleanField()


class Members(Creates, Edits):
    """Members, with their addresses and bank details."""

    queryset = Member.objects.all()
    serializer_class = MemberSerializer
    filters = MemberFilters
    for_members = True
    # A new member is in no community yet. Other tokens send a participation with `new_member`.
    for_operator = ("create", "record_refund", "erase")

    @operation()
    def suspend(self, member: Member) -> Response:
        """Ask the grid operator to deregister the member's consumer points for now."""
        require_whole_member(self.scope, member)
        changes.suspend(member, today=self.today, user=self.scope.user)
        return self.shown(member)

    @operation()
    def readmit(self, member: Member) -> Response:
        """Register suspended points again on their old terms."""
        require_whole_member(self.scope, member)
        changes.readmit(member, today=self.today, user=self.scope.user)
        return self.shown(member)

    @operation(Refund)
    def record_refund(self, member: Member, **transfer: Any) -> Response:
        """Post the transfer that has paid a refused applicant back."""
        admission.record_refund(member, **transfer, user=self.scope.user)
        return self.shown(member)

    @operation(Notice)
    def leave(self, member: Member, **notice: Any) -> Response:
        """Give notice for each point in reach, and end the enrolments that still wait."""
        spans = running_spans(self.scope, member, self.today)
        last_days = [(span, last_day_of(span, self.today, **notice)) for span in spans]
        waiting = waiting_enrolments(self.scope, member)
        leaving.leave(last_days, waiting, today=self.today, user=self.scope.user)
        return self.shown(member)

    @operation(answer=Invited)
    def invite(self, member: Member) -> Response:
        """Mail a link for choosing a password for the portal."""
        return Response({"is_mailed": invitations.invite_member(member, today=self.today)})

    @operation()
    def reset_log_in(self, member: Member) -> Response:
        """The present log-in loses this membership. Invite the member again afterwards."""
        require_whole_member(self.scope, member)
        detach_log_in(member, now=timezone.now())
        return self.shown(member)

    @operation(answer=Erasure)
    def erase(self, member: Member) -> Response:
        """Erase the member's data for good. If something stands in the way, a request is noted instead."""
        return Response({"obstacles": erase_or_note(member, now=timezone.now())})
