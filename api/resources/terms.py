"""What applications, enrolments and participations have in common."""

from rest_framework import serializers

from api.fields import Cleaned, Ref, optional_text
from api.serializers import Strict
from core.identifiers import clean_metering_point
from membership.admission import MOST_RID
from meteringpoints.models import MeteringPoint, TaxStatus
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
