from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from api.fields import Day
from api.serializers import Filters, Stored, Strict
from api.views import Rows
from nightly.models import Night, State
from nightly.summary import steps_of


class NightSerializer(Stored):
    class Meta:
        model = Night
        exclude = ["step"]


class NightStepSerializer(Strict):
    name = serializers.CharField()
    state = serializers.ChoiceField(State.choices)
    count = serializers.IntegerField()
    notes = serializers.ListField(child=serializers.CharField())
    problems = serializers.ListField(child=serializers.CharField())


class NightDetail(NightSerializer):
    steps = serializers.SerializerMethodField()

    @extend_schema_field(NightStepSerializer(many=True))
    def get_steps(self, night: Night) -> object:
        return NightStepSerializer(steps_of(night), many=True).data


class NightFilters(Filters):
    day = Day()
    state = serializers.ChoiceField(State.choices)


class Nights(Rows):
    """The runs of the night's work. A single one comes with its steps."""

    queryset = Night.objects.all()
    filters = NightFilters

    def get_serializer_class(self) -> type[NightSerializer]:
        return NightSerializer if self.action == "list" else NightDetail
