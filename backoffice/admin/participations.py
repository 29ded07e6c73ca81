from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from backoffice.memberadmin import pointforms as forms
from backoffice.memberadmin.fields import ASK, person_in, terms_in
from backoffice.memberadmin.listing import DetailAdmin, facts_of, link
from backoffice.site.access import scope_of
from backoffice.site.operations import operation
from backoffice.site.pages import Menu, Section
from billing import gifts
from core import formats
from core.days import vienna_today
from members.models import Community, Member
from membership import changes, leaving, recording, spans
from membership.data import PointData
from meteringpoints.models import Participation, TaxStatus
from staff.scope import Scope
from staff.sharing import require_whole_point
from tariffs.models import Tariff

_ASKED = _("The request is on the list for the grid operator.")
_CORRECTS = _("A day in the past reprices the days since, and the next close corrects their invoices.")


def take_part(request: HttpRequest, member: Member, told: PointData, data: dict[str, Any]) -> object:
    """Carry out a form with `take_terms`. Returns a message, if there is more to say than that it is done."""
    terms, today = terms_in(data), vienna_today()
    if data["way"] != ASK:
        recording.record_participation(member, told, terms, data["first_day"], today=today)
        return None
    enrolment = recording.ask_for_participation(member, told, terms, today=today, user=scope_of(request).user)
    return " ".join([f"{enrolment.point}: {enrolment.get_status_display()}.", *enrolment.hold_labels])


def _to_member(
    model_admin: DetailAdmin, request: HttpRequest, member: Member, text: object = ""
) -> HttpResponse:
    """A change starts a new span, and the member's page shows them all."""
    model_admin.message_user(request, text or _("Done."), "success")
    return redirect(reverse("admin:members_member_change", args=[member.pk]))


def _has_share(span: Participation) -> bool:
    return span.community.distribution == Community.Distribution.STATIC and not span.point.feeds_in


@admin.register(Participation)
class ParticipationAdmin(DetailAdmin):
    menu = Menu(Section.MEMBERS, 40, "link")
    list_display = ["point", "member", "community", "tariff", "factor_percent", "first_day", "last_day"]
    list_filter = ["community", "tariff", "point__direction"]
    search_fields = ["point__number", "member__number", "member__name"]
    ordering = ["member__number", "point__number", "first_day"]

    @admin.display(description=_("factor"), ordering="factor")
    def factor_percent(self, span: Participation) -> str:
        return formats.percent(span.factor)

    def details(self, scope: Scope, span: Participation) -> dict[str, Any]:
        terms = ("community", "tariff", "factor", "static_share_percent", "notice_months")
        facts = [
            (_("member"), link(span.member)),
            (_("metering point"), link(span.point)),
            *facts_of(span.point, "direction"),
            *facts_of(span, *terms, "first_day", "last_day"),
        ]
        return {"facts": facts, "spans": spans_in_view(scope, span.point_id)}

    @operation(_("Change the tariff"), form=forms.TariffForm, intro=_CORRECTS)
    def tariff_from(
        self, request: HttpRequest, span: Participation, tariff: Tariff, from_day: date
    ) -> object:
        recording.record_terms(span, from_day, tariff=tariff)
        return _to_member(self, request, span.member)

    @operation(_("Change the factor"), form=forms.FactorForm, intro=_CORRECTS)
    def factor_from(
        self, request: HttpRequest, span: Participation, factor: int, from_day: date, way: str, chosen: bool
    ) -> object:
        if way == ASK:
            asked = {"today": vienna_today(), "from_day": from_day, "user": scope_of(request).user}
            changes.request_factor_change(span, factor, chosen=chosen, **asked)  # type: ignore[arg-type]
        else:
            recording.record_factor(span, from_day, factor, chosen=chosen)
        return _to_member(self, request, span.member, way == ASK and _ASKED)

    @operation(_("Fix or release the factor"), form=forms.FixedFactorForm)
    def fix_factor(self, request: HttpRequest, span: Participation, fixed: bool) -> None:
        recording.fix_factor(span, today=vienna_today(), fixed=fixed)

    @operation(_("Change the static share"), form=forms.ShareForm, intro=_CORRECTS, when=_has_share)
    def share_from(
        self,
        request: HttpRequest,
        span: Participation,
        static_share_percent: Decimal,
        from_day: date,
        way: str,
    ) -> object:
        if way == ASK:
            changes.request_share_change(
                span,
                static_share_percent,
                today=vienna_today(),
                from_day=from_day,
                user=scope_of(request).user,
            )
        else:
            recording.record_terms(span, from_day, static_share_percent=static_share_percent)
        return _to_member(self, request, span.member, way == ASK and _ASKED)

    @operation(_("Hand over to another member"), form=forms.HolderForm, intro=_CORRECTS)
    def hand_over(
        self,
        request: HttpRequest,
        span: Participation,
        holder: Member,
        from_day: date,
        way: str,
        tax_status: str = TaxStatus.Status.PRIVATE,
    ) -> object:
        scope, today = scope_of(request), vienna_today()
        require_whole_point(scope, span.point, from_day)
        if way == ASK:
            recording.ask_for_holder(span, holder, from_day, tax_status, today=today, user=scope.user)
        else:
            recording.record_holder(span, holder, from_day, tax_status, today=today)
        return _to_member(self, request, holder, way == ASK and _ASKED)

    @operation(_("Hand over to a new member"), form=forms.NewHolderForm, intro=_CORRECTS)
    def hand_over_to_new(self, request: HttpRequest, span: Participation, **data: Any) -> object:
        recording.add_member(holder := person_in(data))
        rest = {name: data[name] for name in ("from_day", "way", "tax_status") if name in data}
        return self.hand_over(request, span, holder, **rest)

    @operation(_("Add to another community"), form=forms.CommunityForm)
    def add_community(self, request: HttpRequest, span: Participation, **data: Any) -> object:
        told = replace(spans.described(span.point), rid=data["community"].rid)
        return _to_member(self, request, span.member, take_part(request, span.member, told, data))

    @operation(_("Agree a notice period"), form=forms.NoticeMonthsForm)
    def agree_notice(self, request: HttpRequest, span: Participation, notice_months: int | None) -> None:
        recording.record_notice_months(span, notice_months)

    @operation(_("Give notice or end"), form=forms.NoticeForm)
    def end(self, request: HttpRequest, span: Participation, last_day: date, way: str) -> object:
        end = leaving.give_notice if way == ASK else recording.record_end
        end(span, last_day, today=vienna_today(), user=scope_of(request).user)
        return _to_member(self, request, span.member, way == ASK and _ASKED)

    @operation(_("Give power away"), form=forms.GiftForm, when=lambda span: span.point.feeds_in)
    def give(self, request: HttpRequest, span: Participation, consumers: list[str], **days: Any) -> object:
        gifts.give_by_hand(span.community, span.point, consumers, **days)
        return _to_member(self, request, span.member)


def spans_in_view(scope: Scope, point_id: int) -> Any:
    spans = scope.participations().filter(point=point_id).order_by("-first_day")
    return spans.select_related("point", "member", "community", "tariff")
