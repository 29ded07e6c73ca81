"""Asks for a proposal of factors, and applies one. The proposal itself is shown on its job's page."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from backoffice.memberadmin.fields import day_field
from backoffice.site.forms import StaffForm
from backoffice.site.numbers import NumberField, WholeField
from backoffice.site.pages import Menu, Section, render_page, staff_page, writers
from billing.factors.newcomers import applicants, newcomer_of
from billing.factors.proposal import Wishes
from core.days import ONE_DAY, vienna_today
from core.errors import Refused
from members.models import Community
from meteringpoints.models import MeteringPoint
from staff import proposals
from staff.jobs import running
from staff.models import Job
from staff.scope import Scope

_TITLE = _("Steer factors")
_USUAL_PERIOD = timedelta(weeks=4)
_PROPOSALS_LISTED = 5


class ApplicantField(forms.ModelChoiceField):
    def label_from_instance(self, enrolment: Any) -> str:
        return f"{enrolment.member}: {enrolment}"


class WishesForm(StaffForm):
    community = forms.ModelChoiceField(
        Community.objects.all(),
        label=_("community"),
        help_text=_("Only a proposal for all communities can move a point's split between them."),
    )
    first_day = day_field(_("first day"), initial=lambda: vienna_today() - _USUAL_PERIOD)
    last_day = day_field(_("last day"), initial=lambda: vienna_today() - ONE_DAY)
    coverage_target = WholeField(
        label=_("target for the coverage of small consumers in %"),
        help_text=_("Without a target, no large consumer is cut."),
        min_value=1,
        max_value=100,
        required=False,
    )
    sales_target = WholeField(
        label=_("target for the sales of small plants in %"),
        help_text=_("Without a target, no large plant is cut."),
        min_value=1,
        max_value=100,
        required=False,
    )
    use_room = forms.BooleanField(
        label=_("A point's factors may rise to 100 % in all"),
        help_text=_("Only if no point takes part in a community that is managed elsewhere."),
        required=False,
    )
    applicant = ApplicantField(applicants(), label=_("What if this applicant joined?"), required=False)
    plant = forms.ChoiceField(
        label=_("Or a new point of this type"),
        choices=[("", _("consumption")), *MeteringPoint.Plant.choices],
        required=False,
    )
    size = NumberField(
        label=_("size of the new point"),
        help_text=_("kW of a plant, or kWh a year of a consumer. Leave it empty if nobody is to join."),
        min_value=Decimal("0.001"),
        max_digits=11,
        decimal_places=3,
        required=False,
    )
    joins = forms.ModelChoiceField(
        Community.objects.all(),
        label=_("community that it would join"),
        help_text=_("Needed unless the applicant or the proposal has one."),
        required=False,
    )

    def prepare(self) -> None:
        if self.scope.is_operator:
            field: Any = self.fields["community"]
            field.required, field.empty_label = False, _("all communities")
        else:
            del self.fields["use_room"], self.fields["joins"]
            self.initial["community"] = self.scope.communities().first()

    def start(self) -> Job:
        data = dict(self.cleaned_data)
        if data["last_day"] < data["first_day"]:
            raise Refused(str(_("The last day lies before the first.")))
        community, joins = data.pop("community"), data.pop("joins", None)
        described = {name: data.pop(name) for name in ("applicant", "plant", "size")}
        newcomer = newcomer_of(joins or community, **described) if any(described.values()) else None
        return running.start(
            self.scope, "suggest_factors", community, wishes=Wishes(**data, newcomer=newcomer)
        )


@staff_page("factors/", "admin-factors", allowed=writers, menu=Menu(Section.ENERGY, 60, "tune", _TITLE))
def ask(request: HttpRequest, scope: Scope) -> HttpResponse:
    form = WishesForm(request.POST if request.method == "POST" else None, scope=scope)
    if form.is_valid():
        try:
            return redirect(form.start())
        except Refused as refusal:
            form.refuse(refusal)
    earlier = scope.all(Job).filter(kind="suggest_factors").select_related("community").defer("result")
    context = {
        "form": form,
        "intro": _(
            "Works out which participation factors would have shared the most energy in a past period, and "
            "what that means for each member. Nothing changes until you apply the proposal."
        ),
        "button": _("Work out a proposal"),
        "earlier": earlier.order_by("-pk")[:_PROPOSALS_LISTED],
    }
    return render_page(request, "backoffice/factors/ask.html", _TITLE, context)


@staff_page("factors/<int:job_id>/apply/", "admin-factors-apply", allowed=writers)
def apply(request: HttpRequest, scope: Scope, job_id: int) -> HttpResponse:
    job = get_object_or_404(scope.all(Job), pk=job_id)
    if request.method == "POST":
        return redirect(proposals.start_applying(scope, job, today=vienna_today()))
    return redirect(job)
