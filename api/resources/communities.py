from typing import Any

from rest_framework import serializers
from rest_framework.response import Response

from api.access import require_all
from api.fields import Ref
from api.resources.parties import PARTY_FIELDS, Party
from api.serializers import Filters, Stored, Strict
from api.views import Creates, Edits, Removes, operation
from members.models import Association, Community, VatStatus
from membership import admission
from staff.sharing import OPERATORS_FIELDS


class VatStatusSerializer(Stored):
    class Meta:
        model = VatStatus
        fields = ["first_day", "status"]


class CommunitySerializer(Party):
    vat_statuses = VatStatusSerializer(many=True, required=False)
    fixed = ("code", "kind", "is_active")

    class Meta:
        model = Community
        fields = [
            "code",
            "kind",
            *PARTY_FIELDS,
            "association",
            "grid_operator",
            "rid",
            "is_active",
            "partner_id",
            "ec_id",
            "allocation",
            "distribution",
            "levy_notified_on",
            "vat_statuses",
        ]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if any(attrs[name] != getattr(self.instance, name, None) for name in attrs.keys() & OPERATORS_FIELDS):
            require_all(self.context["view"].scope)
        return attrs

    def create(self, validated_data: dict[str, Any]) -> Community:
        community = super().create(validated_data)
        if community.is_active:
            admission.start_club(community, today=self.context["view"].today)
        return community


class AssociationSerializer(Party):
    fixed = ("code",)

    class Meta:
        model = Association
        fields = ["code", *PARTY_FIELDS]


class Associations(Creates, Edits, Removes):
    """A state's association has a branch club per substation."""

    queryset = Association.objects.all()
    serializer_class = AssociationSerializer


class CommunityFilters(Filters):
    kind = serializers.ChoiceField(Community.Kind.choices)
    is_active = serializers.BooleanField()
    association = Ref(Association)


class NewClubsSerializer(Strict):
    association = Ref(Association)
    grid_operator = serializers.RegexField(r"^AT[0-9]{6}$")
    count = serializers.IntegerField(min_value=1, max_value=admission.MOST_RID)


class CreatedClubsSerializer(Strict):
    created = serializers.ListField(child=Ref(Community))


class Communities(Creates, Edits, Removes):
    """EEGs, BEGs and branch clubs, each with its dated VAT statuses."""

    queryset = Community.objects.select_related("association").prefetch_related("vat_statuses")
    serializer_class = CommunitySerializer
    filters = CommunityFilters
    for_members = True
    for_operator = ("create", "destroy", "create_clubs")

    @operation()
    def start(self, community: Community) -> Response:
        """Start a branch club. The points on its waiting list follow."""
        admission.start_club(community, today=self.today)
        return self.shown(community)

    @operation(NewClubsSerializer, CreatedClubsSerializer, detail=False)
    def create_clubs(self, association: Association, grid_operator: str, count: int) -> Response:
        """Create those of RID-1 to RID-`count` that an association lacks."""
        clubs = admission.create_clubs(association, grid_operator, count)
        return Response(CreatedClubsSerializer({"created": clubs}).data)
