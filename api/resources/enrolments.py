from datetime import date
from typing import Any

from rest_framework import serializers
from rest_framework.response import Response

from api.fields import Day, Ref
from api.resources.terms import Terms
from api.serializers import Filters, Reason, Stored, Strict
from api.views import Rows, operation
from members.models import Community, Member
from membership import admission, leaving
from membership.models import Enrolment
from meteringpoints.models import MOST_NOTICE_MONTHS


class EnrolmentSerializer(Stored):
    holds = serializers.ListField(
        child=serializers.ChoiceField(Enrolment.Hold.choices), help_text="What staff have to see to."
    )

    class Meta:
        model = Enrolment
        fields = [
            "id",
            "member",
            "point",
            "package",
            "status",
            "holds",
            "community",
            "rid",
            "tariff",
            "factor",
            "static_share_percent",
            "notice_months",
            "side_agreement_on",
            "admitted_on",
            "reason",
            "refund_due",
            "created_at",
        ]


class EnrolmentFilters(Filters):
    community = Ref(Community)
    member = Ref(Member)
    status = serializers.ChoiceField(Enrolment.Status.choices)
    refund_due = serializers.BooleanField()


class Admission(Terms):
    community = Ref(Community, required=False)
    notice_months = serializers.IntegerField(required=False, min_value=0, max_value=MOST_NOTICE_MONTHS)


class Rid(Strict):
    rid = serializers.IntegerField(min_value=1, max_value=admission.MOST_RID)


class SideAgreement(Strict):
    signed_on = Day()


class Enrolments(Rows):
    """The way of each applied-for point into a package."""

    queryset = Enrolment.objects.select_related("member", "point", "community", "tariff")
    serializer_class = EnrolmentSerializer
    filters = EnrolmentFilters
    for_operator = ("assign_rid",)  # It moves the point to another club.

    @operation(Admission)
    def admit(self, enrolment: Enrolment, **terms: Any) -> Response:
        """Admit the point. `status` and `holds` then say what it still waits for."""
        admission.admit(
            enrolment, today=self.today, user=self.scope.user, within=self.scope.community_ids, **terms
        )
        return self.shown(enrolment)

    @operation(Rid)
    def assign_rid(self, enrolment: Enrolment, rid: int) -> Response:
        """Name the point's substation, which decides its branch club."""
        admission.assign_rid(enrolment, rid, today=self.today)
        return self.shown(enrolment)

    @operation(SideAgreement)
    def record_side_agreement(self, enrolment: Enrolment, signed_on: date) -> Response:
        """For full feed-in, or a plant that someone else runs."""
        admission.record_side_agreement(
            enrolment, signed_on, today=self.today, within=self.scope.community_ids
        )
        return self.shown(enrolment)

    @operation(Reason)
    def refuse(self, enrolment: Enrolment, reason: str) -> Response:
        """Taking part is impossible. The member is mailed the reason."""
        admission.refuse([enrolment], reason, today=self.today, user=self.scope.user)
        return self.shown(enrolment)

    @operation()
    def withdraw(self, enrolment: Enrolment) -> Response:
        """The member no longer wants this. A point that takes part leaves by notice instead."""
        leaving.withdraw_enrolment(enrolment, today=self.today)
        return self.shown(enrolment)
