import secrets
from dataclasses import replace

from django.http import Http404, HttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from api.fields import optional_text
from api.resources.terms import DescribedPoint
from api.serializers import Filters, Stored, Strict
from api.views import Rows, file_route, operation
from core import filestore
from core.downloads import attachment
from membership import applications
from membership.checking import MOST_POINTS, checked_application
from membership.consents import consents_needed
from membership.data import ApplicationData, Package, PointData
from membership.models import Application, Consent


class AppliedPoint(DescribedPoint):
    yearly_kwh = serializers.IntegerField(required=False, allow_null=True, min_value=0, max_value=10**9)
    runs_plant = serializers.BooleanField(required=False)
    tariffs = serializers.DictField(
        child=serializers.CharField(), required=False, help_text="Codes by package."
    )
    regional_factor = serializers.IntegerField(required=False, allow_null=True, min_value=1, max_value=99)

    def validate_tariffs(self, tariffs: dict[str, str]) -> dict[str, str]:
        package = serializers.ChoiceField(Package.choices)
        return {package.run_validation(key): code for key, code in tariffs.items()}


class Form(Strict):
    company = optional_text()
    register_number = optional_text()
    uid = optional_text()
    first_name = serializers.CharField()
    last_name = serializers.CharField()
    born_on = serializers.DateField(required=False, allow_null=True)
    street = serializers.CharField()
    postcode = serializers.CharField()
    town = serializers.CharField()
    email = serializers.EmailField()
    phone = optional_text()
    account_holder = optional_text()
    iban = optional_text()
    points = serializers.ListField(child=AppliedPoint(), min_length=1, max_length=MOST_POINTS)
    packages = serializers.ListField(child=serializers.ChoiceField(Package.choices), min_length=1)
    top_up_eur = serializers.DecimalField(9, 2, required=False, allow_null=True)
    remarks = optional_text()


class NewApplication(Form):
    consents = serializers.ListField(
        child=serializers.ChoiceField(
            [kind for kind in Consent.Kind.values if kind != Consent.Kind.SEPA_MANDATE]
        ),
        help_text="What the applicant has agreed to, in the wording in force.",
    )


class ApplicationSerializer(Stored):
    form = Form(source="data")

    class Meta:
        model = Application
        fields = [
            "id",
            "name",
            "email",
            "top_up_eur",
            "submitted_at",
            "expires_at",
            "confirmed_at",
            "member",
            "form",
        ]


class ApplicationFilters(Filters):
    email = serializers.CharField(source="email__iexact")
    is_unconfirmed = serializers.BooleanField(source="confirmed_at__isnull")


class Applications(Rows):
    """Sign-up forms. Once confirmed, each has a member and an enrolment per point and package."""

    queryset = Application.objects.select_related("member")
    serializer_class = ApplicationSerializer
    filters = ApplicationFilters
    # A form names points in any community.
    for_operator = ("list", "retrieve", "create", "confirm", "declaration")

    @extend_schema(request=NewApplication)
    def create(self, request: Request) -> Response:
        """Enter a form that was filled in elsewhere. No link is mailed: call `confirm` before it expires."""
        form = self.body(NewApplication)
        agreed = form.pop("consents")
        form["points"] = tuple(PointData(**point) for point in form["points"])
        data = checked_application(ApplicationData(submission=secrets.token_hex(16), **form))
        ticked = tuple(
            each.key for each in consents_needed(data.points, data.packages) if each.kind in agreed
        )
        return self.shown(applications.apply(replace(data, consents=ticked), now=timezone.now()), 201)

    @operation()
    def confirm(self, application: Application) -> Response:
        """Vouch for the applicant. This makes the member, whose log-in comes with an invitation."""
        applications.confirm(application, None, timezone.now())
        return self.shown(application)

    @file_route("application/pdf")
    def declaration(self, request: Request, pk: str) -> HttpResponse:
        """The declaration of joining, once it is written."""
        declaration = getattr(self.get_object(), "declaration", None)
        if not (declaration and declaration.sha256):
            raise Http404
        return attachment(
            filestore.read(declaration.sha256), f"Beitrittserklaerung-{pk}.pdf", "application/pdf"
        )
