from django.db import transaction
from django.http import FileResponse, HttpResponse
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from api.fields import Day, Exact, Millionths, Month, Ref
from api.serializers import Filters, Reason, Stored, Strict
from api.views import Rows, file_route, operation
from core.downloads import attachment
from invoices.corrections import cancel_and_reissue
from invoices.files import pdf_of
from invoices.mailing import mail_documents, withhold_documents
from invoices.models import KIND_LABELS, Document
from members.models import Community, Member
from staff.printing import zip_documents
from tariffs import charges

ZIP = "application/zip"
KINDS = list(KIND_LABELS.items())
LINE_KINDS = [kind.value for kind in charges.Kind]


class InvoiceSerializer(Stored):
    month = Month()
    total_eur = Millionths("total_ueur", 2, help_text="Positive: the member pays.")
    vat_eur = Millionths("vat_ueur", 2)

    class Meta:
        model = Document
        fields = [
            "id",
            "number",
            "kind",
            "community",
            "member",
            "month",
            "issued_on",
            "previous",
            "total_eur",
            "vat_eur",
        ]


class LineSerializer(Strict):
    point = serializers.CharField()
    kind = serializers.ChoiceField(LINE_KINDS, source="charge.kind")
    name = serializers.CharField(source="charge.name", help_text="Of an extra.")
    first_day = Day()
    last_day = Day()
    quantity = Exact(help_text="kWh; months for a base fee; a count for a membership fee.")
    unit_price_ct = Exact(source="charge.unit_price_ct")
    vat_percent = Exact(source="charge.vat_percent")
    amount_eur = Exact()


class PartSerializer(Strict):
    lines = LineSerializer(many=True)
    net_eur = Exact()
    vat_eur = Exact()
    gross_eur = Exact()


class InvoiceDetail(InvoiceSerializer):
    """A correction's parts restate the whole month, while its total is the difference."""

    invoice = PartSerializer(source="content.statement.invoice")
    credit = PartSerializer(source="content.statement.credit")

    class Meta(InvoiceSerializer.Meta):
        fields = [*InvoiceSerializer.Meta.fields, "invoice", "credit"]


class InvoiceFilters(Filters):
    community = Ref(Community)
    member = Ref(Member)
    month = Month()
    number = serializers.CharField(source="number__iexact")
    kind = serializers.ChoiceField(KINDS)
    by_post = serializers.BooleanField(source="member__by_post")


class PrintQuery(Strict):
    month = Month()
    community = Ref(Community, required=False, help_text="Without it, all that the token reaches.")
    only_by_post = serializers.BooleanField(
        default=False, help_text="Only members who get post or have no e-mail address."
    )


class Reissue(Reason):
    mail = serializers.BooleanField(default=True)


class Reissued(Strict):
    cancellation = InvoiceSerializer()
    replacement = InvoiceSerializer()


class Invoices(Rows):
    """Issued documents: invoices, corrections, cancellations and membership fees."""

    queryset = Document.objects.select_related("community", "member").defer("snapshot")
    filters = InvoiceFilters
    for_members = True

    def get_serializer_class(self) -> type[InvoiceSerializer]:
        return InvoiceSerializer if self.action == "list" else InvoiceDetail

    @file_route("application/pdf")
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The document as the member gets it."""
        document = self.get_object()
        return attachment(pdf_of(document), document.file_name, "application/pdf")

    @file_route(ZIP, detail=False, parameters=[PrintQuery])
    def zip(self, request: Request) -> FileResponse:
        """A month's PDFs, for printing."""
        query = self.query(PrintQuery)
        content, name = zip_documents(
            self.scope, query["month"], query.get("community"), only_by_post=query["only_by_post"]
        )
        return FileResponse(content, as_attachment=True, filename=name, content_type=ZIP)

    @operation(Reissue, Reissued)
    def reissue(self, document: Document, reason: str, mail: bool) -> Response:
        """Cancel it, and issue the same statement with today's names and addresses."""
        cancellation, replacement = cancel_and_reissue(document, reason=reason, today=self.today)
        issued = Document.objects.filter(pk__in=[cancellation.pk, replacement.pk])
        if mail:
            transaction.on_commit(lambda: mail_documents(issued), robust=True)
        else:
            withhold_documents(issued)
        return Response(Reissued({"cancellation": cancellation, "replacement": replacement}).data)
