from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from api import tokens
from api.models import Token
from backoffice.site.access import scope_of
from backoffice.site.bases import ReadOnlyAdmin
from backoffice.site.forms import StaffForm
from backoffice.site.operations import LIST, ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section, render_page
from core.days import vienna_today
from members.models import Community, Member


class TokenForm(StaffForm):
    name = forms.CharField(label=_("What is it for?"), max_length=60)
    can_write = forms.BooleanField(label=_("The token may make changes"), required=False)
    reaches_all = forms.BooleanField(label=_("It is for all communities"), required=False)
    communities = forms.ModelMultipleChoiceField(
        Community.objects.all(),
        label=_("Or only for these communities"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    member = forms.ModelChoiceField(
        Member.objects.all(),
        to_field_name="number",
        widget=forms.TextInput,
        label=_("Or only for the member with this number"),
        required=False,
    )
    last_day = forms.DateField(label=_("Token works until"), required=False)


@admin.register(Token)
class TokenAdmin(ReadOnlyAdmin):
    menu = Menu(Section.SETTINGS, 90, "key")
    list_display = ["name", "prefix", "reach", "can_write", "last_day", "last_used_at", "revoked_at"]
    fields = readonly_fields = [*list_display, "owner", "created_at"]
    search_fields = ["name", "prefix"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Token]:
        return super().get_queryset(request).select_related("member").prefetch_related("communities")

    @admin.display(description=_("token's reach"))
    def reach(self, token: Token) -> str:
        return token.reach

    @operation(
        _("Create a token"),
        form=TokenForm,
        on=LIST,
        intro=_("A program uses the API with it. It stops working if you lose your rights."),
    )
    def issue(self, request: HttpRequest, **wanted: Any) -> HttpResponse:
        token, secret = tokens.issue(**wanted, owner=scope_of(request).user, today=vienna_today())
        context = {"token": token, "secret": secret, "back": self.url("changelist")}
        return render_page(request, "api/new_token.html", gettext("Your new token"), context)

    @operation(_("Revoke the token"), on=(ROW, SELECTION), when=lambda token: not token.revoked_at)
    def revoke(self, request: HttpRequest, token: Token) -> None:
        tokens.revoke(token, now=timezone.now())
