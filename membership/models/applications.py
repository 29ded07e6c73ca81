from functools import cached_property

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from members.models import Association, Community, Member
from membership.data import ApplicationData, from_json


class Application(models.Model):
    """A submitted form. Until its e-mail address is confirmed it has no member and holds no point."""

    submission = models.CharField(max_length=64, unique=True, editable=False)
    email = models.EmailField(_("e-mail address"), db_index=True)
    name = models.CharField(_("name"), max_length=200)
    form = models.JSONField(editable=False)
    top_up_eur = models.DecimalField(_("first top-up in EUR"), max_digits=9, decimal_places=2)
    submitted_at = models.DateTimeField(_("submitted at"))
    expires_at = models.DateTimeField(_("to be confirmed by"))
    confirmed_at = models.DateTimeField(_("confirmed at"), null=True, blank=True)
    member = models.OneToOneField(
        Member, models.PROTECT, null=True, blank=True, related_name="application", verbose_name=_("member")
    )

    class Meta:
        verbose_name = _("application")
        verbose_name_plural = _("applications")

    def __str__(self) -> str:
        return self.name

    @cached_property
    def data(self) -> ApplicationData:
        return from_json(self.form, ApplicationData)

    @property
    def mail_prefix(self) -> str:
        """How the keys of the mails that ask for its confirmation begin."""
        return f"application:{self.pk}:"


class Subject(models.Model):
    """What a text or a consent is about. Without an association or a community it holds for all."""

    class Kind(models.TextChoices):
        STATUTES = "statutes", _("statutes")
        CONTRACT = "contract", _("membership contract")
        TARIFF_SHEETS = "tariff_sheets", _("tariff sheets")
        POWER_OF_ATTORNEY = "power_of_attorney", _("power of attorney")
        SELF_BILLING = "self_billing", _("self-billing by credit note")
        PRIVACY = "privacy", _("privacy notice")
        EMAIL = "email", _("e-mail as the legal channel")
        MARKETING = "marketing", _("news and offers")
        SEPA_MANDATE = "sepa_mandate", _("SEPA direct debit mandate")

    PER_PARTY = (Kind.STATUTES, Kind.CONTRACT)
    OPTIONAL = (Kind.MARKETING, Kind.SEPA_MANDATE)
    REVOCABLE = (Kind.EMAIL, *OPTIONAL)

    kind = models.CharField(_("kind"), max_length=20, choices=Kind.choices)
    association = models.ForeignKey(
        Association, models.PROTECT, null=True, blank=True, verbose_name=_("association")
    )
    community = models.ForeignKey(
        Community, models.PROTECT, null=True, blank=True, verbose_name=_("community")
    )

    class Meta:
        abstract = True

    @property
    def party(self) -> Association | Community | None:
        return self.association or self.community


class LegalText(Subject):
    """One version of a text. The highest version is in force."""

    version = models.PositiveIntegerField(_("version"), validators=[MinValueValidator(1)])
    sentence = models.TextField(_("sentence beside the tick box"), blank=True)
    text = models.TextField(_("text"), blank=True)
    pdf_sha256 = models.CharField(max_length=64, blank=True, editable=False)
    published_at = models.DateTimeField(_("published at"), auto_now_add=True)

    class Meta:
        verbose_name = _("legal text")
        verbose_name_plural = _("legal texts")
        constraints = [
            models.UniqueConstraint(
                "kind",
                Coalesce("association", 0, output_field=models.BigIntegerField()),
                Coalesce("community", 0, output_field=models.BigIntegerField()),
                "version",
                name="one_legal_text_per_version",
            ),
            models.CheckConstraint(
                name="legal_text_of_one_party",
                condition=Q(association=None) | Q(community=None),
                violation_error_message=_("Name an association or a community, not both."),
            ),
        ]

    def __str__(self) -> str:
        return ", ".join(map(str, filter(None, [self.get_kind_display(), self.party, self.version])))

    @property
    def file_name(self) -> str:
        return f"{self.kind}-{self.version}.pdf"

    def clean(self) -> None:
        if not (self.sentence or self.text or self.pdf_sha256):
            raise ValidationError(_("Give a sentence, a text or a PDF."))
        if self.party and self.kind not in self.PER_PARTY:
            raise ValidationError(_("Only statutes and contracts belong to an association or a community."))
        if self.pk and self.consents.exists():
            raise ValidationError(_("Someone has agreed to this version. Publish a new one instead."))


class Consent(Subject):
    """Keeps the sentence as it was shown. Version 0, without a text, is the built-in wording."""

    member = models.ForeignKey(
        Member, models.PROTECT, null=True, blank=True, related_name="consents", verbose_name=_("member")
    )
    application = models.ForeignKey(
        Application,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="consents",
        verbose_name=_("application"),
    )
    text = models.ForeignKey(
        LegalText,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="consents",
        verbose_name=_("legal text"),
    )
    version = models.PositiveIntegerField(_("version"))
    sentence = models.TextField(_("sentence beside the tick box"))
    given_at = models.DateTimeField(_("given at"))
    revoked_at = models.DateTimeField(_("revoked at"), null=True, blank=True)

    class Meta:
        ordering = ["id"]
        verbose_name = _("consent")
        verbose_name_plural = _("consents")

    def __str__(self) -> str:
        return self.get_kind_display()
