from typing import Any

from allauth.mfa.models import Authenticator
from django import forms
from django.contrib import admin
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.forms import StaffForm
from backoffice.site.operations import LIST, operation
from backoffice.site.pages import Menu, Section
from members.models import Community, User
from staff import logins
from staff.models import Role


class RoleForm(StaffForm):
    kind = forms.ChoiceField(label=_("role"), choices=Role.Kind.choices, initial=Role.Kind.STAFF)
    all_communities = forms.BooleanField(label=_("all communities"), required=False)
    communities = forms.ModelMultipleChoiceField(
        Community.objects.all(), label=_("communities"), required=False, widget=forms.CheckboxSelectMultiple
    )

    def prepare(self) -> None:
        if role := getattr(self.subject, "role", None):
            self.initial = forms.model_to_dict(role)
        elif self.subject and self.subject.is_superuser:
            self.initial = {"kind": Role.Kind.OPERATOR}


class InvitationForm(RoleForm):
    email = forms.EmailField(label=_("e-mail address"), max_length=254)
    field_order = ["email"]


@admin.register(User)
class LoginAdmin(ReadOnlyAdmin):
    menu = Menu(Section.SETTINGS, 40, "badge", _("Staff and roles"))
    list_display = fields = ["email", "role_name", "community_names", "has_totp", "last_login"]
    search_fields = ["email"]
    ordering = ["email"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        totp = Authenticator.objects.filter(user=OuterRef("pk"), type=Authenticator.Type.TOTP)
        staff = super().get_queryset(request).filter(is_staff=True).annotate(uses_totp=Exists(totp))
        return staff.select_related("role").prefetch_related("role__communities")

    @admin.display(description=_("role"))
    def role_name(self, user: User) -> str:
        return str(Role.Kind.OPERATOR.label if user.is_superuser else getattr(user, "role", "–"))

    @admin.display(description=_("communities"))
    def community_names(self, user: User) -> str:
        role = getattr(user, "role", None)
        if user.is_superuser or (role and role.all_communities):
            return str(_("all communities"))
        return ", ".join(each.code for each in role.communities.all()) if role else "–"

    @admin.display(description=_("authenticator app"), boolean=True)
    def has_totp(self, user: Any) -> bool:
        return user.uses_totp

    @operation(_("Invite someone"), form=InvitationForm, on=LIST)
    def invite(self, request: HttpRequest, **values: Any) -> str:
        return _("The invitation is on its way to %(email)s.") % {"email": logins.invite(**values).email}

    @operation(_("Change the role"), form=RoleForm)
    def change_role(self, request: HttpRequest, user: User, **values: Any) -> Any:
        logins.set_role(user, **values)
        return redirect("admin:index") if user == request.user else None

    @operation(_("Invite again"), when=lambda user: not user.has_usable_password())
    def invite_again(self, request: HttpRequest, user: User) -> None:
        logins.send_invitation(user)

    @operation(
        _("Reset the authenticator app"),
        when=lambda user: user.uses_totp,
        intro=_("For a lost phone. Make sure first that it is really this person who asks."),
    )
    def reset_totp(self, request: HttpRequest, user: User) -> None:
        logins.reset_second_factor(user)

    @operation(_("Withdraw the access"), intro=_("A membership and its portal are not affected."))
    def dismiss(self, request: HttpRequest, user: User) -> Any:
        logins.dismiss(user)
        return redirect("welcome") if user == request.user else None
