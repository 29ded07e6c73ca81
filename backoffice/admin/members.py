from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Account
from backoffice.admin.participations import take_part
from backoffice.memberadmin import memberforms as forms
from backoffice.memberadmin.fields import person_in, point_in
from backoffice.memberadmin.listing import DetailAdmin
from backoffice.memberadmin.memberpage import member_page
from backoffice.site.access import scope_of
from backoffice.site.operations import LIST, ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section, operators
from billing.byhand import post_by_hand
from billing.privacy.erasure import detach_log_in, erase_or_note
from core import formats
from core.days import Period, vienna_today
from core.errors import Refused
from members import invitations
from members.models import Member
from membership import admission, changes, grid, leaving, recording
from membership.models import Enrolment, GridRequest
from meteringpoints.models import MeteringPoint
from staff.editing import edit_member
from staff.scope import Scope
from staff.sharing import require_whole_member, waiting_enrolments

_ASKED = _("The requests are on the list for the grid operator.")


def _is_kept(member: Member) -> bool:
    return not member.erased_at


def _consumes(member: Member) -> bool:
    running = member.participations.overlapping(Period(vienna_today()))
    return running.filter(point__direction=MeteringPoint.Direction.CONSUMPTION).exists()


def _is_suspended(member: Member) -> bool:
    unsent = grid.pending(member=member, cause=GridRequest.Cause.SUSPENSION)
    return member.enrolments.filter(status=Enrolment.Status.SUSPENDED).exists() or unsent.exists()


@admin.register(Member)
class MemberAdmin(DetailAdmin):
    menu = Menu(Section.MEMBERS, 20, "group")
    change_form_template = "backoffice/members/member.html"
    list_display = ["number", "name", "town", "email", "balance", "left_on"]
    list_display_links = ["number", "name"]
    list_filter = ["participations__community", "by_post"]
    search_fields = [
        *("number", "name", "first_name", "last_name", "email", "iban"),
        *("participations__point__number", "enrolments__point__number"),
    ]
    search_help_text = _("Name, number, metering point or IBAN")
    ordering = ["number"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Member]:
        account = Account.objects.filter(member=OuterRef("pk"), kind=Account.Kind.MEMBER)
        return super().get_queryset(request).annotate(balance_ueur=Subquery(account.values("balance_ueur")))

    @admin.display(description=_("balance"), ordering="balance_ueur")
    def balance(self, member: Any) -> str:
        return formats.ueur(member.balance_ueur or 0)

    def details(self, scope: Scope, member: Member) -> dict[str, Any]:
        return member_page(scope, member, vienna_today())

    @operation(
        _("Add a member"), form=forms.NewMemberForm, on=LIST, intro=_("With their first metering point.")
    )
    def add_member(self, request: HttpRequest, **data: Any) -> HttpResponse:
        member = person_in(data)
        recording.add_member(member)
        self.message_user(request, take_part(request, member, point_in(data), data) or _("Done."))
        return redirect(self.url("change", member.pk))

    @operation(_("Edit the details"), form=forms.DetailsForm, when=_is_kept)
    def edit(self, request: HttpRequest, member: Member, **data: Any) -> None:
        edit_member(scope_of(request), member, data, now=timezone.now())

    @operation(_("Add a metering point"), form=forms.NewPointForm, when=_is_kept)
    def add_point(self, request: HttpRequest, member: Member, **data: Any) -> object:
        return take_part(request, member, point_in(data), data)

    @operation(_("Post by hand"), form=forms.PostingForm, atomic=False)
    def post(self, request: HttpRequest, member: Member, **data: Any) -> None:
        post_by_hand(member, today=vienna_today(), user=scope_of(request).user, **data)

    @operation(
        _("Record the refund"),
        form=forms.RefundForm,
        intro=_("Transfer the whole balance back first, then record it here."),
        when=lambda member: member.enrolments.filter(refund_due=True).exists(),
        allowed=operators,
    )
    def refund(self, request: HttpRequest, member: Member, amount_eur: Decimal, day: date) -> None:
        admission.record_refund(member, amount_eur, day, user=scope_of(request).user)

    @operation(
        _("Invite to the portal"),
        on=(ROW, SELECTION),
        intro=_("Mails a link for choosing a password, at most once a day."),
        when=lambda member: invitations.without_login(Member.objects.filter(pk=member.pk)).exists(),
    )
    def invite(self, request: HttpRequest, member: Member) -> object:
        if not invitations.invite_member(member, today=vienna_today()):
            return _("This address has been invited today already. “Forgot your password” also sends a link.")
        return None

    @operation(
        _("Reset the portal log-in"),
        intro=_(
            "For a lost mailbox or phone, or if the invitation reached the wrong person. The present log-in "
            "loses this membership at once. First make sure that it is really the member who asks, and "
            "correct their e-mail address."
        ),
        when=lambda member: member.user_id,
    )
    def reset_log_in(self, request: HttpRequest, member: Member) -> object:
        require_whole_member(scope_of(request), member)
        detach_log_in(member, now=timezone.now())
        return _("Now invite the member to the portal again.")

    @operation(
        _("Suspend consumption"),
        intro=_("Deregisters the consumer points for now, with tomorrow as their last day. Plants stay."),
        when=_consumes,
    )
    def suspend(self, request: HttpRequest, member: Member) -> object:
        require_whole_member(scope := scope_of(request), member)
        return changes.suspend(member, today=vienna_today(), user=scope.user) and _ASKED

    @operation(
        _("Readmit"),
        intro=_("Registers suspended points again. The member has to agree at the grid operator once more."),
        when=_is_suspended,
    )
    def readmit(self, request: HttpRequest, member: Member) -> object:
        require_whole_member(scope := scope_of(request), member)
        return changes.readmit(member, today=vienna_today(), user=scope.user) and _ASKED

    @operation(
        _("Leave with all points"),
        form=forms.LeavingForm,
        intro=_("Gives notice for each point to its last day, and ends the enrolments that still wait."),
        when=lambda member: not (member.left_on or member.erased_at),
    )
    def leave(self, request: HttpRequest, member: Member, last_days: list[Any]) -> object:
        scope = scope_of(request)
        leaving.leave(last_days, waiting_enrolments(scope, member), today=vienna_today(), user=scope.user)
        return last_days and _ASKED

    # Not atomic: where something stands in the way, the request must stay noted.
    @operation(
        _("Erase the member's data"),
        intro=_("This cannot be undone."),
        when=_is_kept,
        allowed=operators,
        atomic=False,
    )
    def erase(self, request: HttpRequest, member: Member) -> None:
        if reasons := erase_or_note(member, now=timezone.now()):
            noted = _("Not possible yet, so it is noted as a request. The member reads this in the portal:")
            raise Refused("\n".join([str(noted), *reasons]))
