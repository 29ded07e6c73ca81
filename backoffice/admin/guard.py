"""The guard's cases, and what staff decide about them."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Case, Count, When
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import Entry
from backoffice.memberadmin.listing import DetailAdmin, facts_of, link
from backoffice.site.access import scope_of
from backoffice.site.forms import StaffForm
from backoffice.site.operations import LIST, ROW, SELECTION, operation
from backoffice.site.pages import Menu, Section
from billing.guard import decisions
from billing.guard.standing import standings
from billing.guard.watching import guard
from billing.models import CreditEpisode
from core import formats
from core.days import vienna_today
from members.models import Community
from staff.scope import Scope
from staff.waiting import Item, dashboard_items

State = CreditEpisode.State
_TO_DECIDE = {
    State.SUSPENSION_DUE: _("Suspensions that wait for your decision: %(count)d"),
    State.READMISSION_DUE: _("Readmissions that wait for your decision: %(count)d"),
    State.DEBT: _("Former members with a debt: %(count)d"),
}


class WriteOffForm(StaffForm):
    community = forms.ModelChoiceField(Community.objects.all(), label=_("Borne by"), empty_label=None)
    reason = forms.CharField(label=_("reason"), max_length=Entry.MOST_TEXT)

    def prepare(self) -> None:
        own = Community.objects.filter(pk__in=self.subject.member.participations.values("community"))
        self.fields["community"].queryset = own  # type: ignore[attr-defined]


@admin.register(CreditEpisode)
class CreditEpisodeAdmin(DetailAdmin):
    menu = Menu(Section.BANK, 35, "battery_alert", _("Reminders and suspensions"))
    list_display = ["member", "state", "reminded_on", "suspended_on", "ended_on"]
    list_select_related = ["member"]
    list_filter = ["state"]
    search_fields = ["member__number", "member__name"]

    def get_ordering(self, request: HttpRequest) -> list[Any]:
        waits, over = When(state__in=CreditEpisode.FOR_STAFF, then=0), When(state=State.OVER, then=2)
        return [Case(waits, over, default=1).asc(), "-pk"]

    def details(self, scope: Scope, case: CreditEpisode) -> dict[str, Any]:
        standing = standings([case.member_id], vienna_today())[case.member_id]
        amounts = [
            (_("Left today, with debits under way"), standing.reach.left_ueur),
            (_("Debits under way"), standing.under_way_ueur),
            (_("Cost per day"), max(standing.reach.daily_cost_ueur, 0)),
        ]
        return {
            "facts": [
                (_("member"), link(case.member)),
                *facts_of(case, "state", "reminded_on", "suspended_on", "ended_on", "decided_by"),
                *((label, formats.ueur(amount)) for label, amount in amounts if amount),
                (_("Reach in days"), "" if standing.reach.days is None else str(standing.reach.days)),
            ]
        }

    @operation(_("Check all accounts now"), on=LIST, intro=_("Members whose credit runs low get a mail."))
    def check_all(self, request: HttpRequest) -> object:
        return _("Cases that are new or have moved on: %(count)d.") % {"count": len(guard(vienna_today()))}

    @operation(
        _("Suspend the consumer points"),
        on=(ROW, SELECTION),
        intro=_("The member gets a mail, and the deregistration goes on the list for the grid operator."),
        when=lambda case: case.state in (State.SUSPENSION_DUE, State.SPARED),
    )
    def suspend(self, request: HttpRequest, case: CreditEpisode) -> None:
        decisions.suspend(case, today=vienna_today(), user=scope_of(request).user)

    @operation(
        _("Do not suspend this time"),
        on=(ROW, SELECTION),
        when=lambda case: case.state == State.SUSPENSION_DUE,
    )
    def spare(self, request: HttpRequest, case: CreditEpisode) -> None:
        decisions.spare(case, user=scope_of(request).user)

    @operation(_("Lift the suspension"), on=(ROW, SELECTION), when=lambda case: case.state in case.CUT_OFF)
    def readmit(self, request: HttpRequest, case: CreditEpisode) -> None:
        decisions.readmit(case, today=vienna_today(), user=scope_of(request).user)

    @operation(_("Write the debt off"), form=WriteOffForm, when=lambda case: case.state == State.DEBT)
    def write_off(self, request: HttpRequest, case: CreditEpisode, community: Community, reason: str) -> None:
        decisions.write_off(case, community, reason=reason, today=vienna_today(), user=scope_of(request).user)


@dashboard_items(46)
def open_decisions(scope: Scope, today: date) -> Iterator[Item]:
    if not scope.sees_all:
        return
    url = reverse("admin:billing_creditepisode_changelist")
    waiting = CreditEpisode.objects.filter(state__in=CreditEpisode.FOR_STAFF).order_by("state")
    for state, count in waiting.values_list("state").annotate(Count("pk")):
        yield Item(_TO_DECIDE[State(state)] % {"count": count}, f"{url}?state__exact={state}")
