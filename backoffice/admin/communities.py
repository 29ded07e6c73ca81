"""The operator, associations and communities."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from backoffice.site.access import scope_of
from backoffice.site.bases import ScopedAdmin, ScopedInline
from backoffice.site.forms import PartyForm, StaffForm
from backoffice.site.numbers import WholeField
from backoffice.site.operations import ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section
from core.days import vienna_today
from members.models import Association, Community, Operator, VatStatus
from membership import admission
from staff.sharing import OPERATORS_FIELDS

ADDRESS = (_("Address and contact"), {"fields": ["street", "postcode", "town", "email", "phone"]})
NUMBERS = (_("Register, tax and bank"), {"fields": ["register_number", "uid", "iban", "account_holder"]})
TOP_UPS = ["first_top_up_eur", "larger_top_up_eur", "included_points", "extra_point_eur", "most_extra_points"]
ADMISSION = [
    "admits_automatically",
    "confirm_within_days",
    "first_member_number",
    "beg_quota",
    "regional_factor",
]


@admin.register(Operator)
class OperatorAdmin(ScopedAdmin):
    menu = Menu(Section.SETTINGS, 10, "domain", _("operator"))
    form = PartyForm
    can_remove = False
    fieldsets = [
        (None, {"fields": ["name"]}),
        ADDRESS,
        NUMBERS,
        (_("Joining online"), {"fields": TOP_UPS + ADMISSION}),
        (_("Night's work"), {"fields": ["closes_automatically", "close_after_days", "ask_after_days"]}),
        (_("Security"), {"fields": ["staff_need_totp"]}),
    ]

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_add_permission(request) and not Operator.objects.exists()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        if operator := self.get_queryset(request).first():
            return redirect(self.url("change", operator.pk))
        if self.has_add_permission(request):
            return redirect(self.url("add"))
        return super().changelist_view(request, extra_context)

    def response_post_save_add(self, request: HttpRequest, obj: Any) -> Any:
        return redirect("admin:index")


class ClubsForm(StaffForm):
    grid_operator = forms.RegexField(
        r"(?i)^AT[0-9]{6}\Z",
        strip=True,
        label=_("grid operator"),
        help_text=_("Its ID, with which its metering points begin, such as AT003000."),
    )
    count = WholeField(label=_("Highest RID"), min_value=1, max_value=admission.MOST_RID, initial=140)


@admin.register(Association)
class AssociationAdmin(ScopedAdmin):
    menu = Menu(Section.SETTINGS, 30, "account_tree")
    form = PartyForm
    list_display = ["name", "code", "town"]
    search_fields = ["name", "code"]
    ordering = ["name"]
    fieldsets = [(None, {"fields": ["name", "code"]}), ADDRESS, NUMBERS]

    @operation(
        _("Create branch clubs"),
        form=ClubsForm,
        intro=_(
            "Creates a club for each RID that has none, from RID-1 on. You start each one when it is founded."
        ),
    )
    def create_clubs(
        self, request: HttpRequest, association: Association, grid_operator: str, count: int
    ) -> str:
        made = len(admission.create_clubs(association, grid_operator, count))
        return ngettext("%(count)d branch club created.", "%(count)d branch clubs created.", made) % {
            "count": made
        }


class VatStatusInline(ScopedInline):
    model = VatStatus

    def get_min_num(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return int(obj is None or obj.is_active)

    def get_formset(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        return super().get_formset(request, obj, validate_min=True, **kwargs)


@admin.register(Community)
class CommunityAdmin(ScopedAdmin):
    menu = Menu(Section.SETTINGS, 20, "holiday_village")
    form = PartyForm
    list_display = ["name", "code", "kind", "rid", "is_active"]
    list_filter = ["is_active", "kind", "association"]
    search_fields = ["name", "code"]
    ordering = ["-is_active", "grid_operator", "rid", "code"]
    inlines = [VatStatusInline]
    fieldsets = [
        (None, {"fields": ["name", "code", "kind", "is_active"]}),
        ADDRESS,
        NUMBERS,
        (_("Grid and market"), {"fields": ["grid_operator", "association", "rid", "partner_id", "ec_id"]}),
        (_("Billing"), {"fields": ["allocation", "distribution", "levy_notified_on"]}),
    ]
    help_texts = {
        "code": _("A short name without spaces. Member lists and document numbers use it."),
        "grid_operator": _("Its ID, with which its metering points begin, such as AT003000."),
        "rid": _("Only for a branch club: the number of its substation."),
        "partner_id": _("From ebUtilities, such as RC100123."),
    }

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return scope_of(request).is_operator

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return scope_of(request).is_operator

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        fixed = ["is_active"] if obj else []
        if obj and obj.documents.exists():
            fixed.append("code")
        if not scope_of(request).is_operator:
            fixed += OPERATORS_FIELDS
        return fixed

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        if not change and form.instance.is_active:
            admission.start_club(form.instance, today=vienna_today())

    @operation(
        _("Start the branch club"),
        on=(ROW, SELECTION),
        when=lambda community: not community.is_active,
        intro=_("The metering points on its waiting list move on."),
    )
    def start(self, request: HttpRequest, community: Community) -> None:
        admission.start_club(community, today=vienna_today())
