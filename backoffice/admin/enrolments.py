from collections import defaultdict
from datetime import date
from typing import Any

from django.contrib import admin
from django.db.models import Case, Q, When
from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from backoffice.memberadmin import joiningforms as forms
from backoffice.memberadmin.fields import TERMS
from backoffice.memberadmin.listing import DetailAdmin, facts_of, link
from backoffice.site.access import scope_of
from backoffice.site.operations import ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section, operators, render_page, staff_page
from core import formats
from core.days import vienna_today
from membership import admission, leaving, topups
from membership.checking import point_from
from membership.data import Package
from membership.models import Enrolment, GridRequest
from meteringpoints.gridoperators import GridOperators
from meteringpoints.models import TaxStatus
from staff.scope import Scope

Status = Enrolment.Status


def _waits(enrolment: Enrolment) -> bool:
    return enrolment.status in Enrolment.WAITING


def _can_be_closed(enrolment: Enrolment) -> bool:
    return enrolment.status not in (Status.ACTIVE, *Enrolment.CLOSED)


def _standing(enrolment: Enrolment) -> str:
    return " ".join([f"{capfirst(enrolment.get_status_display())}.", *enrolment.to_do])


@admin.register(Enrolment)
class EnrolmentAdmin(DetailAdmin):
    menu = Menu(Section.MEMBERS, 10, "how_to_reg")
    list_display = ["member", "point", "joins", "status", "to_do"]
    list_display_links = ["member", "point"]
    list_select_related = ["member", "point", "community"]
    list_filter = ["status", "community", "package", "refund_due"]
    search_fields = ["member__number", "member__name", "point__number"]

    def get_ordering(self, request: HttpRequest) -> list[Any]:
        waits = Q(status__in=Enrolment.WAITING) | Q(refund_due=True)
        return [Case(When(waits, then=0), When(status=Status.GRID_CONSENT, then=1), default=2).asc(), "pk"]

    @admin.display(description=_("community"), ordering="community")
    def joins(self, enrolment: Enrolment) -> str:
        return str(enrolment.community or enrolment.get_package_display())

    @admin.display(description=_("to do"))
    def to_do(self, enrolment: Enrolment) -> str:
        return " ".join(enrolment.to_do)

    def details(self, scope: Scope, enrolment: Enrolment) -> dict[str, Any]:
        # What the applicant said: the stored point may be someone else's.
        told, member = enrolment.data, enrolment.member
        missing_eur = enrolment.status == Status.TOP_UP and topups.top_up_missing_eur(member)
        facts = [
            (_("member"), link(member)),
            *facts_of(enrolment, "status", "reason"),
            (_("Top-up still missing"), missing_eur and formats.euros(missing_eur)),
            *facts_of(
                point_from(told), "number", "direction", "site", "plant", "capacity_kw", "full_feed_in"
            ),
            (_("Someone else runs the plant"), not told.runs_plant),
            (_("tax status"), told.feeds_in and TaxStatus.Status(told.tax_status).label),
            (_("Estimated kWh a year"), told.yearly_kwh and formats.number(told.yearly_kwh)),
            (_("grid operator"), GridOperators().of(told.number).name),
            *facts_of(enrolment, "package", "rid", *TERMS, "factor_is_chosen"),
            (_("Tariff that the member chose"), forms.wished_tariff(enrolment)),
            *facts_of(enrolment, "side_agreement_on", "admitted_on", "created_at"),
        ]
        if hasattr(member, "application"):
            facts.append((_("application"), link(member.application)))
        requests = scope.all(GridRequest).filter(enrolment=enrolment).select_related("point", "community")
        return {"facts": facts, "notes": enrolment.to_do, "requests": requests}

    @operation(_("Admit"), form=forms.AdmissionForm, on=(ROW, SELECTION), when=_waits)
    def admit(self, request: HttpRequest, enrolment: Enrolment, **terms: Any) -> str:
        scope = scope_of(request)
        admission.admit(enrolment, today=vienna_today(), user=scope.user, within=scope.community_ids, **terms)
        return _standing(enrolment)

    @operation(
        _("Assign the RID"),
        form=forms.RidForm,
        on=(ROW, SELECTION),
        intro=_("The grid operator tells you a point's RID. It decides the branch club."),
        when=lambda enrolment: _waits(enrolment) and enrolment.package == Package.REGIONAL,
        allowed=operators,
    )
    def assign_rid(self, request: HttpRequest, enrolment: Enrolment, rid: int) -> str:
        admission.assign_rid(enrolment, rid, today=vienna_today())
        return _standing(enrolment)

    @operation(
        _("Record the side agreement"),
        form=forms.SideAgreementForm,
        when=lambda enrolment: _waits(enrolment) and enrolment.needs_side_agreement,
    )
    def side_agreement(self, request: HttpRequest, enrolment: Enrolment, signed_on: date) -> str:
        within = scope_of(request).community_ids
        admission.record_side_agreement(enrolment, signed_on, today=vienna_today(), within=within)
        return _standing(enrolment)

    @operation(
        _("Refuse the enrolment"),
        form=forms.ReasonForm,
        on=(ROW, SELECTION),
        intro=_(
            "The member is mailed the reason. If no point is left to them, their top-up is to be refunded."
        ),
        when=_can_be_closed,
    )
    def refuse(self, request: HttpRequest, enrolment: Enrolment, reason: str) -> None:
        admission.refuse([enrolment], reason, today=vienna_today(), user=scope_of(request).user)

    @operation(_("Withdraw for the member"), intro=_("The member no longer wants this."), when=_can_be_closed)
    def withdraw(self, request: HttpRequest, enrolment: Enrolment) -> None:
        leaving.withdraw_enrolment(enrolment, today=vienna_today())


@staff_page(
    "waiting-lists/",
    "admin-waiting-lists",
    menu=Menu(Section.MEMBERS, 16, "hourglass_top", _("Waiting lists")),
)
def waiting_lists(request: HttpRequest, scope: Scope) -> HttpResponse:
    no_club = Q(community=None, rid__isnull=False, package=Package.REGIONAL)
    waiting = scope.all(Enrolment).filter(
        no_club | Q(community__is_active=False), status__in=Enrolment.WAITING
    )
    by_club = defaultdict(list)
    for each in waiting.select_related("member", "point", "community"):
        by_club[each.community or (each.data.grid_operator, each.rid)].append(each)
    names = GridOperators()
    lists = [
        {
            "club": own[0].community,
            "rid": own[0].rid,
            "grid_operator": own[0].data.grid_operator,
            "grid_operator_name": names.of(own[0].data.number).name,
            "enrolments": own,
            "yearly_kwh": sum(each.data.yearly_kwh or 0 for each in own),
            "capacity_kw": sum(each.data.capacity_kw or 0 for each in own),
        }
        for own in sorted(by_club.values(), key=len, reverse=True)
    ]
    return render_page(request, "backoffice/members/waiting_lists.html", _("Waiting lists"), {"lists": lists})
