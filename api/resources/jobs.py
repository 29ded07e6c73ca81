from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from api.fields import Day, Month, Ref, period_of
from api.serializers import Filters, Stored, Strict
from api.views import Rows, operation
from billing.factors.newcomers import applicants, newcomer_of
from billing.factors.proposal import Newcomer, Wishes
from core import filestore, limits
from core.errors import Refused
from members.models import Community
from meteringpoints.models import MeteringPoint
from staff import proposals, uploadedlists
from staff.jobs import running
from staff.models import Job
from tariffs.models import Tariff


class ProgressSerializer(Strict):
    step = serializers.CharField(source="label")
    done = serializers.IntegerField()
    total = serializers.IntegerField()


class OutcomeSerializer(Strict):
    lines = serializers.ListField(child=serializers.CharField(), default=list)
    warnings = serializers.ListField(child=serializers.CharField(), default=list)
    problems = serializers.ListField(
        child=serializers.CharField(), default=list, help_text="What could not be done."
    )
    data = serializers.DictField(default=dict, help_text="Figures for programs, by kind of job.")  # type: ignore[assignment]


class JobSerializer(Stored):
    arguments = serializers.DictField()
    is_preview = serializers.BooleanField()
    is_finished = serializers.BooleanField()
    progress = ProgressSerializer()
    result = OutcomeSerializer()

    class Meta:
        model = Job
        fields = [
            "id",
            "kind",
            "community",
            "arguments",
            "is_preview",
            "state",
            "is_finished",
            "progress",
            "result",
            "error",
            "created_at",
            "finished_at",
        ]


class JobFilters(Filters):
    community = Ref(Community)
    kind = serializers.CharField()
    state = serializers.ChoiceField(Job.State.choices)


class Settlement(Strict):
    community = Ref(Community, required=False, help_text="Only a token for all communities may leave it out.")


class Previewable(Settlement):
    dry_run = serializers.BooleanField(default=False, help_text="Only show what it would do.")


class MonthClose(Previewable):
    month = Month()
    accept_reason = serializers.CharField(
        required=False, max_length=300, help_text="Accepts the month's mismatches."
    )
    no_mail = serializers.BooleanField(default=False)


class YearClose(Settlement):
    year = serializers.IntegerField(min_value=2000, max_value=2099)


class Fees(Strict):
    on = Day(required=False)
    no_mail = serializers.BooleanField(default=False)


class EnergyUpload(Previewable):
    files = serializers.ListField(child=serializers.FileField(), min_length=1)
    confirmed = serializers.BooleanField(
        default=False, help_text="Import it even if it asks for confirmation."
    )


class MemberUpload(Previewable):
    file = serializers.FileField()
    consumer_tariff = Ref(Tariff, required=False, help_text="This and the next three: EEGFaktura files only.")
    producer_tariff = Ref(Tariff, required=False)
    active_from = Day(required=False)
    number_prefix = serializers.CharField(required=False, max_length=10)


class BankUpload(Strict):
    files = serializers.ListField(child=serializers.FileField(), min_length=1)
    account = serializers.CharField(required=False, max_length=50, help_text="For files that name no IBAN.")
    dry_run = serializers.BooleanField(default=False, help_text="Only show what it would do.")


class NewcomerSerializer(Strict):
    community = Ref(
        Community, required=False, help_text="The one it would join, unless the applicant has one."
    )
    applicant = serializers.IntegerField(
        required=False, min_value=1, max_value=10**18, help_text="The id of a waiting enrolment."
    )
    plant = serializers.ChoiceField(
        MeteringPoint.Plant.choices, required=False, help_text="None: a consumer."
    )
    size = serializers.DecimalField(
        max_digits=11,
        decimal_places=3,
        min_value=Decimal("0.001"),
        required=False,
        help_text="kW of a plant, or kWh a year of a consumer.",
    )


class FactorWishes(Settlement):
    first_day = Day()
    last_day = Day()
    coverage_target = serializers.IntegerField(
        required=False, min_value=1, max_value=100, help_text="For small consumers, in %."
    )
    sales_target = serializers.IntegerField(
        required=False, min_value=1, max_value=100, help_text="For small plants, in %."
    )
    use_room = serializers.BooleanField(default=False, help_text="A point's factors may rise to 100 in all.")
    newcomer = NewcomerSerializer(required=False)


STARTED = {202: JobSerializer}


class Jobs(Rows):
    """Long work. Ask for the job until `is_finished`; starting it again meanwhile returns the same job."""

    queryset = Job.objects.select_related("community")
    serializer_class = JobSerializer
    filters = JobFilters
    for_operator = ("charge_fees", "import_bank", "verify")

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        running.give_up_dead_jobs()

    @operation(Settlement, STARTED, detail=False)
    def settle(self, **arguments: Any) -> Response:
        """Audit, allocate, price and post the days that are new or have changed."""
        return self._start(**arguments)

    @operation(MonthClose, STARTED, detail=False)
    def close_month(self, month: date, **arguments: Any) -> Response:
        """Settle, then issue the invoices and corrections that are due."""
        return self._start(month=f"{month:%Y-%m}", **arguments)

    @operation(YearClose, STARTED, detail=False)
    def close_year(self, **arguments: Any) -> Response:
        """Release the year's tax reserve."""
        return self._start(**arguments)

    @operation(Fees, STARTED, detail=False)
    def charge_fees(self, **arguments: Any) -> Response:
        """Post the membership fees that are due."""
        return self._start(**arguments)

    @operation(None, STARTED, detail=False)
    def verify(self) -> Response:
        """Check the books."""
        return self._start()

    @operation(EnergyUpload, STARTED, detail=False, parser_classes=[MultiPartParser])
    def import_energy(self, files: list[UploadedFile], **arguments: Any) -> Response:
        """Upload reports, ConsumptionRecord XML, zips of them or plain tables."""
        self._require_start(arguments.get("community"))
        return self._start(files=[_stored(file) for file in files], **arguments)

    @operation(MemberUpload, STARTED, detail=False, parser_classes=[MultiPartParser])
    def import_members(self, file: UploadedFile, **arguments: Any) -> Response:
        """Upload a member list."""
        self._require_start(arguments.get("community"))
        codes = {name: each.code for name, each in arguments.items() if isinstance(each, Tariff)}
        arguments |= codes
        limits.check_size(name := str(file.name), file.size or 0)
        return self._start(file=uploadedlists.keep(name, file.read(), timezone.now()), **arguments)

    @operation(BankUpload, STARTED, detail=False, parser_classes=[MultiPartParser])
    def import_bank(self, files: list[UploadedFile], **arguments: Any) -> Response:
        """Upload bank statements: camt.053, .054, .052 or CSV."""
        self._require_start(None)
        return self._start(files=[_stored(file) for file in files], **arguments)

    @operation(FactorWishes, STARTED, detail=False)
    def suggest_factors(
        self, community: Community | None = None, newcomer: dict[str, Any] | None = None, **wishes: Any
    ) -> Response:
        """Propose participation factors from a period's measured values. Changes nothing."""
        period_of(wishes)
        return self._start(community, wishes=Wishes(**wishes, newcomer=self._newcomer(**newcomer or {})))

    @operation(None, STARTED)
    def apply_factors(self, job: Job) -> Response:
        """Ask the grid operator for the factors that this job has proposed."""
        return self.shown(proposals.start_applying(self.scope, job, today=self.today), 202)

    @operation(None, STARTED)
    def confirm(self, job: Job) -> Response:
        """Carry out what a preview has shown."""
        if not job.is_preview:
            raise Refused(_("This job is not a preview."))
        return self.shown(running.repeat(self.scope, job, dry_run=False), 202)

    def _newcomer(self, applicant: int | None = None, **described: Any) -> Newcomer | None:
        enrolment = self.scope.restrict(applicants()).filter(pk=applicant).first() if applicant else None
        if applicant and not enrolment:
            raise serializers.ValidationError({"newcomer": _("No such enrolment is waiting.")})
        return newcomer_of(applicant=enrolment, **described)

    def _require_start(self, community: Community | None) -> None:
        if not running.may_start(self.scope, self.action, community):
            raise PermissionDenied(_("This takes a token for all communities."))

    def _start(self, community: Community | None = None, **arguments: Any) -> Response:
        """Each operation is named after its kind of job."""
        self._require_start(community)
        return self.shown(running.start(self.scope, self.action, community, **arguments), 202)


def _stored(file: UploadedFile) -> dict[str, str]:
    name = str(file.name)
    limits.check_size(name, file.size or 0)
    return {"name": name, "sha256": filestore.store(file.read())}
