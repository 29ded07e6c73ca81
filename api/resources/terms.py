"""What applications, enrolments, members and participations have in common."""

from datetime import date

from django.utils.translation import gettext as _
from rest_framework import serializers

from api.fields import Cleaned, Day, Ref, optional_text
from api.serializers import Strict
from billing.notice import earliest_last_day
from core.errors import Refused
from core.identifiers import clean_metering_point
from membership.admission import MOST_RID
from meteringpoints.models import MeteringPoint, Participation, TaxStatus
from tariffs.models import Tariff


class DescribedPoint(Strict):
    number = Cleaned(clean_metering_point)
    direction = serializers.ChoiceField(MeteringPoint.Direction.choices)
    site = optional_text()
    rid = serializers.IntegerField(required=False, allow_null=True, min_value=1, max_value=MOST_RID)
    plant = serializers.ChoiceField(MeteringPoint.Plant.choices, required=False, allow_blank=True)
    capacity_kw = serializers.DecimalField(9, 3, required=False, allow_null=True)
    full_feed_in = serializers.BooleanField(required=False)
    tax_status = serializers.ChoiceField(TaxStatus.Status.choices, required=False)


class Terms(Strict):
    tariff = Ref(Tariff, required=False)
    factor = serializers.IntegerField(required=False, min_value=1, max_value=100)
    static_share_percent = serializers.DecimalField(7, 4, required=False, min_value=0, max_value=100)


class Notice(Strict):
    last_day = Day(required=False, help_text="Without it, the earliest that the notice period allows.")
    waive_period = serializers.BooleanField(default=False, help_text="Allow an earlier last day.")


def last_day_of(span: Participation, today: date, waive_period: bool, last_day: date | None = None) -> date:
    earliest = earliest_last_day(span, today=today).last_day
    if last_day and last_day < earliest and not waive_period:
        raise Refused(
            _("The notice period runs until %(day)s. Send `waive_period` to end sooner.") % {"day": earliest}
        )
    return last_day or earliest
