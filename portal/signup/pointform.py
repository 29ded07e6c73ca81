"""One metering point, for applicants and for members who add one. See signup/point_fields.html."""

from collections.abc import Collection
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from core.identifiers import clean_metering_point
from membership.data import PointData
from membership.setup import Offer
from meteringpoints.models import MeteringPoint, TaxStatus
from portal.inputs import CommaField, IdentifierField, WholeField, text_input

Direction = MeteringPoint.Direction
_ONLY_FOR = {
    Direction.CONSUMPTION: ("yearly_kwh",),
    Direction.GENERATION: ("plant", "capacity_kw", "feed_in", "tax_status", "run_by_others"),
}


class PointForm(forms.Form):
    """`uid` is the holder's. `entered` are point numbers that may not come again."""

    # The fields of the other direction are hidden, and a browser would still insist on them.
    use_required_attribute = False

    number = IdentifierField(
        clean_metering_point,
        label=_("Number of the metering point"),
        help_text=_(
            "33 characters starting with AT, from your electricity bill. Dots and spaces do no harm."
        ),
    )
    direction = forms.ChoiceField(
        label=_("What does it measure?"),
        choices=[
            (Direction.CONSUMPTION, _("Power that I use")),
            (Direction.GENERATION, _("Power that my plant feeds in")),
        ],
        initial=Direction.CONSUMPTION.value,
        widget=forms.RadioSelect,
    )
    site = forms.CharField(label=_("Address of the site"), max_length=300, widget=text_input())
    yearly_kwh = WholeField(
        label=_("Your consumption in kWh a year"),
        help_text=_("It is on your yearly bill. Two people use about 3,000 kWh."),
        min_value=0,
        max_value=1_000_000_000,
    )
    plant = forms.ChoiceField(label=_("Kind of plant"), choices=MeteringPoint.Plant.choices, initial="pv")
    capacity_kw = CommaField(
        label=_("Capacity in kW or kWp"), min_value=Decimal("0.01"), max_value=999_999, decimal_places=2
    )
    feed_in = forms.ChoiceField(
        label=_("How much do you feed in?"),
        choices=[("surplus", _("What I do not use myself")), ("full", _("Everything (full feed-in)"))],
        initial="surplus",
        widget=forms.RadioSelect,
    )
    tax_status = forms.ChoiceField(
        label=_("How is the plant taxed?"),
        choices=TaxStatus.Status.choices,
        initial=TaxStatus.Status.PRIVATE.value,
        widget=forms.RadioSelect,
    )
    run_by_others = forms.BooleanField(label=_("Someone else runs this plant"), required=False)
    rid = WholeField(
        label=_("Regional ID (RID)"),
        help_text=_("Your grid operator’s portal shows it. If you leave it empty, we look it up."),
        required=False,
        min_value=1,
        max_value=32767,
    )

    def __init__(self, *args: Any, uid: str = "", entered: Collection[str] = (), **options: Any) -> None:
        super().__init__(*args, **options)
        self._uid, self._entered = uid, entered
        if not Offer().uses_rids:
            del self.fields["rid"]

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        for direction, names in _ONLY_FOR.items():
            for name in names if direction != given.get("direction") else ():
                given.pop(name, None)
                self.errors.pop(name, None)
        if given.get("number") in self._entered:
            self.add_error("number", _("This metering point is entered twice."))
        if given.get("tax_status") == TaxStatus.Status.BUSINESS and not self._uid:
            self.add_error("tax_status", _("A business liable to VAT needs its UID."))
        if given.get("tax_status") == TaxStatus.Status.FARMER and given.get("feed_in") == "full":
            self.add_error("tax_status", _("The farmers' flat rate does not apply to a full feed-in plant."))
        return given

    def point(self) -> PointData:
        given = dict(self.cleaned_data)
        full_feed_in, runs_plant = given.pop("feed_in", "") == "full", not given.pop("run_by_others", False)
        return PointData(**given, full_feed_in=full_feed_in, runs_plant=runs_plant)
