from functools import cached_property

import msgspec
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.appendonly import AppendOnly
from invoices.content import Content, Kind
from members.models import Community, Member
from tariffs.charges import Tax

KIND_LABELS = {
    Kind.INVOICE.value: _("monthly invoice"),
    Kind.CORRECTION.value: _("correction"),
    Kind.CANCELLATION.value: _("cancellation"),
    Kind.FEE.value: _("membership fee"),
    Kind.FEE_CORRECTION.value: _("correction of a membership fee"),
}


class NumberSeries(models.Model):
    """A row rather than a database sequence, so that a rollback hands its numbers back."""

    community = models.ForeignKey(Community, models.PROTECT, db_index=False)
    year = models.PositiveSmallIntegerField()
    last = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_series_a_year", fields=["community", "year"])]


class Document(AppendOnly):
    """An issued document. The columns repeat what lists need from its snapshot."""

    community = models.ForeignKey(
        Community, models.PROTECT, related_name="documents", db_index=False, verbose_name=_("community")
    )
    member = models.ForeignKey(Member, models.PROTECT, related_name="documents", verbose_name=_("member"))
    kind = models.CharField(_("kind"), max_length=20, choices=KIND_LABELS)
    month = models.DateField(_("month"))
    issued_on = models.DateField(_("date of issue"))
    year = models.PositiveSmallIntegerField(editable=False)
    sequence = models.PositiveIntegerField(editable=False)
    number = models.CharField(_("document number"), max_length=50)
    # One to one, so that no document can be corrected or cancelled twice.
    previous = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="next", verbose_name=_("follows")
    )
    total_ueur = models.BigIntegerField(_("total"))
    vat_ueur = models.BigIntegerField(_("VAT"))
    # `Content` as JSON. Stored snapshots must stay readable: add fields with defaults, never rename one.
    snapshot = models.TextField(editable=False)

    class Meta:
        verbose_name = _("document")
        verbose_name_plural = _("documents")
        constraints = [
            models.UniqueConstraint(name="one_number_per_series", fields=["community", "year", "sequence"])
        ]
        indexes = [models.Index(name="documents_of_a_month", fields=["month", "community"])]

    def __str__(self) -> str:
        return self.number

    @cached_property
    def content(self) -> Content:
        return msgspec.json.decode(self.snapshot, type=Content)

    @property
    def file_name(self) -> str:
        return f"{self.number}.pdf"


class DocumentFile(AppendOnly):
    """The one PDF of a document. Until this row exists, the PDF is still to be rendered."""

    document = models.OneToOneField(Document, models.PROTECT, related_name="file")
    sha256 = models.CharField(max_length=64)
    rendered_at = models.DateTimeField(default=timezone.now)


class TaxNote(models.Model):
    """Replaces the standard wording of a note on documents issued from now on."""

    TAX_LABELS = {
        Tax.EXEMPT.value: _("exempt as a small business"),
        Tax.OUTSIDE.value: _("outside VAT"),
        Tax.PRIVATE.value: _("private or small business"),
        Tax.REVERSE_CHARGE.value: _("reverse charge"),
        Tax.FARMER.value: _("flat-rate farmer"),
    }

    tax = models.CharField(_("case"), max_length=14, choices=TAX_LABELS, unique=True)
    text = models.TextField(_("text"), max_length=500)

    class Meta:
        verbose_name = _("tax note")
        verbose_name_plural = _("tax notes")

    def __str__(self) -> str:
        return self.get_tax_display()
