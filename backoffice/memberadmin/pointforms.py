"""Forms about a point, one of its participations, or a gift."""

import re

from django import forms
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from backoffice.memberadmin.fields import (
    ASK,
    PLANT,
    FieldsForm,
    day_field,
    tariffs_of,
    tax_status_field,
    way_field,
)
from backoffice.memberadmin.memberforms import check_waiver, waiver_field
from backoffice.site.forms import StaffForm
from billing.notice import earliest_last_day
from billing.wishes import earliest_end
from core import formats
from core.days import ONE_DAY, vienna_today
from core.identifiers import clean_metering_point
from members.models import Member
from membership.spans import continuing, running_enrolment
from meteringpoints.models import MeteringPoint, Participation
from tariffs.choice import earliest_tariff_change
from tariffs.notice import Notice

_FROM = _("Holds from")


def _tomorrow() -> object:
    return vienna_today() + ONE_DAY


def _in_force(span: Participation) -> Participation:
    """Binding and notice are those of today's span, even if the page is about one that follows it."""
    return next(iter(continuing(span, vienna_today())), span)


def _notice(span: Participation) -> tuple[Notice, str]:
    notice = earliest_last_day(_in_force(span), today=vienna_today())
    earliest = _("Notice given today runs until %(day)s.") % {"day": formats.day(notice.last_day)}
    return notice, format_html("{} {}", earliest, notice.reason)


class PointForm(FieldsForm):
    def prepare(self) -> None:
        plant = PLANT if self.subject.feeds_in else ()
        self.take(MeteringPoint, "site", "rid", "grid_level", *plant, of=self.subject)


class TaxStatusForm(StaffForm):
    status = tax_status_field()
    first_day = day_field(_FROM)


class CommunityForm(FieldsForm):
    def prepare(self) -> None:
        self.take_terms()
        self.fields["tariff"].queryset = tariffs_of(feeds_in=self.subject.point.feeds_in)  # type: ignore[attr-defined]


class TariffForm(FieldsForm):
    def prepare(self) -> None:
        span = self.subject
        self.take(Participation, "tariff", of=span, queryset=tariffs_of(feeds_in=span.point.feeds_in))
        free = earliest_tariff_change(_in_force(span), vienna_today())
        binding = _("The price binding allows a change from %(day)s.") % {"day": formats.day(free)}
        self.fields["from_day"] = day_field(_FROM, initial=free, help_text=binding)


class FactorForm(FieldsForm):
    def prepare(self) -> None:
        self.take(Participation, "factor", of=self.subject)
        lowering = _("A member who lowers the factor has to give notice.")
        self.fields["from_day"] = day_field(
            _FROM, initial=_tomorrow, help_text=format_html("{} {}", lowering, _notice(self.subject)[1])
        )
        self.fields["way"] = way_field()
        self.fields["chosen"] = forms.BooleanField(
            label=_("The member has chosen this factor"), required=False
        )


class FixedFactorForm(FieldsForm):
    def prepare(self) -> None:
        enrolment = running_enrolment(self.subject)
        self.fields["fixed"] = forms.BooleanField(
            label=_("Proposals leave this factor alone"),
            required=False,
            initial=bool(enrolment and enrolment.factor_is_chosen),
        )


class ShareForm(FieldsForm):
    def prepare(self) -> None:
        self.take(Participation, "static_share_percent", of=self.subject, required=True)
        self.fields["from_day"] = day_field(_FROM, initial=_tomorrow)
        self.fields["way"] = way_field()


class NoticeMonthsForm(FieldsForm):
    def prepare(self) -> None:
        hint = _("Leave it empty for the period in the tariff sheet.")
        self.take(Participation, "notice_months", of=self.subject, help_text=hint)


class NoticeForm(StaffForm):
    def prepare(self) -> None:
        self.earliest, why = _notice(self.subject)
        self.fields["last_day"] = day_field(_("last day"), initial=self.earliest.last_day, help_text=why)
        self.fields["way"], self.initial["way"] = way_field(), ASK
        self.fields["waived"] = waiver_field()

    def clean(self) -> None:
        if self.cleaned_data.get("way") == ASK:
            check_waiver(self, "last_day", self.cleaned_data.get("last_day"), self.earliest.last_day)
        self.cleaned_data.pop("waived", None)


class NewHolderForm(FieldsForm):
    def prepare(self) -> None:
        self.take_holder()
        self.fields["from_day"] = day_field(_("First day of the new holder"))
        if self.subject.point.feeds_in:
            self.fields["tax_status"] = tax_status_field(help_text=_("That of the new holder."))
        self.fields["way"] = way_field()

    def take_holder(self) -> None:
        self.take_person()


class HolderForm(NewHolderForm):
    def take_holder(self) -> None:
        self.fields["holder"] = forms.ModelChoiceField(
            Member.objects.all(),
            to_field_name="number",
            widget=forms.TextInput,
            label=_("Member number of the new holder"),
            error_messages={"invalid_choice": _("None of your members has this number.")},
        )


class GiftForm(StaffForm):
    consumers = forms.CharField(
        label=_("Metering points of the recipients"),
        widget=forms.Textarea,
        max_length=5000,
        help_text=_("One on each line. This replaces a gift of the plant that starts on the same day."),
    )
    first_day = day_field(_("first day"), initial=_tomorrow)
    last_day = day_field(_("last day"), initial=None, required=False)

    def clean_consumers(self) -> list[str]:
        lines = re.split(r"[\n,;]", self.cleaned_data["consumers"])
        return [clean_metering_point(line) for line in lines if line.strip()]


class GiftEndForm(StaffForm):
    def prepare(self) -> None:
        self.fields["last_day"] = day_field(
            _("last day"),
            initial=earliest_end(self.subject, today=vienna_today()),
            help_text=_("Filled in by the notice period. A day before the first one withdraws the gift."),
        )
