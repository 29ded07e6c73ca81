from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.http import Http404, HttpResponse
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from api.fields import Ref, optional_text
from api.parsing import ExactJSONParser
from api.serializers import Filters, Stored, Strict
from api.views import Rows, file_route, operation
from core import filestore
from core.downloads import attachment
from members.models import Association, Community, Member
from membership import consents
from membership.models import Consent, LegalText


class LegalTextSerializer(Stored):
    class Meta:
        model = LegalText
        fields = "__all__"


class LegalTextFilters(Filters):
    kind = serializers.ChoiceField(LegalText.Kind.choices)
    association = Ref(Association)
    community = Ref(Community)


class Wording(Strict):
    kind = serializers.ChoiceField(LegalText.Kind.choices)
    association = Ref(Association, required=False)
    community = Ref(Community, required=False, help_text="Without it or an association, it holds for all.")
    sentence = optional_text()
    text = optional_text()
    pdf = serializers.FileField(required=False, help_text="In a multipart form.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        parties = [attrs.pop(name) for name in ("association", "community") if name in attrs]
        if len(parties) > 1:
            raise serializers.ValidationError(_("Name an association or a community, not both."))
        return attrs | {"party": parties[0] if parties else None}


class LegalTexts(Rows):
    """Every version of the statutes, contracts and notices. None can be changed."""

    queryset = LegalText.objects.select_related("association", "community")
    serializer_class = LegalTextSerializer
    filters = LegalTextFilters

    @operation(
        Wording, {201: LegalTextSerializer}, detail=False, parser_classes=[ExactJSONParser, MultiPartParser]
    )
    def publish(self, pdf: UploadedFile | None = None, **wording: Any) -> Response:
        """Put the next version in force. Whoever joins from now on agrees to it."""
        content = pdf.read(consents.MOST_PDF_MB * 2**20 + 1) if pdf else None
        return self.shown(consents.publish(**wording, pdf=content), 201)

    @file_route("application/pdf")
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The version's PDF, if it has one."""
        if not (text := self.get_object()).pdf_sha256:
            raise Http404
        return attachment(filestore.read(text.pdf_sha256), text.file_name, "application/pdf")


class ConsentSerializer(Stored):
    class Meta:
        model = Consent
        fields = "__all__"


class ConsentFilters(LegalTextFilters):
    member = Ref(Member)


class Consents(Rows):
    """What each member has agreed to, in the wording that they saw."""

    queryset = Consent.objects.select_related("association", "community", "member")
    serializer_class = ConsentSerializer
    filters = ConsentFilters
