from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from api.fields import Ref
from api.serializers import Stored, Strict
from api.views import Rows, operation
from members.models import Community, User
from staff import logins
from staff.models import Role
from staff.scope import Scope

# An operator could issue further tokens, so no token appoints one.
GRANTED = [kind.value for kind in (Role.Kind.STAFF, Role.Kind.AUDITOR)]


class LoginSerializer(Stored):
    kind = serializers.ChoiceField(Role.Kind.choices, source="role.kind", allow_null=True)
    all_communities = serializers.BooleanField(source="role.all_communities", allow_null=True)
    communities = serializers.ListField(child=Ref(Community), source="role.communities.all", allow_null=True)

    class Meta:
        model = User
        fields = ["id", "email", "is_superuser", "kind", "all_communities", "communities", "last_login"]


class NewRole(Strict):
    kind = serializers.ChoiceField(GRANTED)
    all_communities = serializers.BooleanField(default=False, help_text="Only for an auditor.")
    communities = serializers.ListField(child=Ref(Community), default=list, max_length=1000)


class NewLogin(NewRole):
    email = serializers.EmailField(max_length=254)


class Logins(Rows):
    """The log-ins of staff. Those of operators are only changed in the admin."""

    queryset = User.objects.filter(is_staff=True).select_related("role").prefetch_related("role__communities")
    serializer_class = LoginSerializer

    def check_object_permissions(self, request: Request, obj: Any) -> None:
        if self.action != "retrieve" and Scope.of(obj).is_operator:
            raise exceptions.PermissionDenied(_("An operator's log-in is only changed in the admin."))

    @extend_schema(request=NewLogin)
    def create(self, request: Request) -> Response:
        """Give an address a role, and mail it an invitation."""
        return self.shown(logins.invite(**self.body(NewLogin)), 201)

    @operation(NewRole)
    def change_role(self, user: User, **role: Any) -> Response:
        """Replace the role and its communities."""
        logins.set_role(user, **role)
        return self.shown(user)

    @operation()
    def invite_again(self, user: User) -> Response:
        """Mail a new invitation."""
        logins.send_invitation(user)
        return self.shown(user)

    @operation(None, {204: None})
    def dismiss(self, user: User) -> Response:
        """Withdraw the access to the admin. A membership and its portal are not affected."""
        logins.dismiss(user)
        return Response(status=204)
