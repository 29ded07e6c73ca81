"""Forms about an enrolment or a request to the grid operator. For a selection they have no subject."""

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from backoffice.memberadmin.fields import TERMS, FieldsForm, day_field, tariffs_of
from backoffice.site.forms import StaffForm
from backoffice.site.numbers import WholeField
from members.models import Community
from membership.admission import MOST_RID
from membership.data import Package
from membership.models import Enrolment, GridRequest
from tariffs.models import Tariff


def wished_tariff(enrolment: Enrolment) -> Tariff | None:
    """The enrolment takes it on only once its community is known."""
    return Tariff.objects.filter(code=enrolment.data.tariffs.get(enrolment.package)).first()


class AdmissionForm(FieldsForm):
    def prepare(self) -> None:
        if not (enrolment := self.subject):
            return
        kind = Community.Kind.BEG if enrolment.package == Package.AUSTRIA else Community.Kind.EEG
        self.take(Enrolment, *TERMS, of=enrolment)
        self.fields["community"].queryset = Community.objects.filter(kind=kind)  # type: ignore[attr-defined]
        self.fields["tariff"].queryset = tariffs_of(feeds_in=enrolment.data.feeds_in)  # type: ignore[attr-defined]
        if not enrolment.tariff and (wished := wished_tariff(enrolment)):
            self.initial["tariff"] = wished
        if not enrolment.community and kind == Community.Kind.EEG:
            self.fields["community"].help_text = _("Leave it empty if the RID decides.")
        self.fields["static_share_percent"].help_text = _("Only in a community that allocates statically.")
        self.fields["notice_months"].help_text = _("Leave it empty for the period in the tariff sheet.")
        self.fields["factor"].help_text = _(
            "Leave it empty for 100, or for the usual split between two packages."
        )


class RidForm(StaffForm):
    rid = WholeField(label=_("RID"), min_value=1, max_value=MOST_RID)


class SideAgreementForm(StaffForm):
    signed_on = day_field(_("side agreement signed on"))


class ReasonForm(StaffForm):
    reason = forms.CharField(label=capfirst(_("reason")), widget=forms.Textarea, max_length=2000)


class SentForm(FieldsForm):
    def prepare(self) -> None:
        if self.subject and self.subject.kind == GridRequest.Kind.REGISTER:
            hint = _("If the EDA portal shows it already. A deregistration will need it.")
            self.take(GridRequest, "consent_id", of=self.subject, help_text=hint)


class ConfirmationForm(SentForm):
    def prepare(self) -> None:
        if request := self.subject:
            label = _("last day") if request.kind == GridRequest.Kind.DEREGISTER else _("first day")
            hint = _("The day that the grid operator names.")
            self.fields["day"] = day_field(label, initial=request.wanted_day, help_text=hint)
        else:
            hint = _("Leave it empty to confirm each for its wanted day.")
            self.fields["day"] = day_field(_("confirmed day"), initial=None, required=False, help_text=hint)
        super().prepare()
