from datetime import date
from typing import ClassVar, Self

from dateutil.relativedelta import relativedelta
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.days import VIENNA
from core.identifiers import validate_iban
from members.models import Member


def validate_creditor_id(text: str) -> None:
    from stdnum.eu import at_02

    if not at_02.is_valid(text) or text != at_02.compact(text):
        raise ValidationError(_("This is not a valid creditor ID. Write it in capitals, without spaces."))


class BankSettings(models.Model):
    """How money is collected and paid out. The creditor can be a service provider of the operator."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    creditor_id = models.CharField(
        _("creditor ID"), max_length=35, blank=True, validators=[validate_creditor_id]
    )
    creditor_name = models.CharField(_("name of the creditor"), max_length=70, blank=True)
    creditor_address = models.CharField(_("address of the creditor"), max_length=200, blank=True)
    notice_days = models.PositiveSmallIntegerField(
        _("days between announcing and collecting a debit"),
        default=14,
        validators=[MinValueValidator(1), MaxValueValidator(60)],
    )
    payout_threshold_eur = models.DecimalField(
        _("pay out credit above, in EUR"),
        max_digits=9,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[MinValueValidator(0)],
        help_text=_("Without an amount, members are paid only when they ask or leave."),
    )
    provider_name = models.CharField(_("IT provider's account holder"), max_length=70, blank=True)
    provider_iban = models.CharField(
        _("IT provider's IBAN"), max_length=34, blank=True, validators=[validate_iban]
    )
    old_formats = models.BooleanField(_("write pain.001.001.03 and pain.008.001.02"), default=False)
    suspends_automatically = models.BooleanField(_("suspend without waiting for staff"), default=False)
    readmits_automatically = models.BooleanField(_("readmit without waiting for staff"), default=False)

    class Meta:
        verbose_name = _("bank settings")
        verbose_name_plural = _("bank settings")
        constraints = [models.CheckConstraint(name="one_bank_settings", condition=Q(id=1))]

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @classmethod
    def load(cls) -> Self:
        return cls.objects.first() or cls()

    @property
    def offers_mandates(self) -> bool:
        return bool(self.creditor_id and self.creditor_name)


class MandateManager(models.Manager["Mandate"]):
    def in_force(self) -> models.QuerySet["Mandate"]:
        # The IBANs are compared because bulk imports change members without a signal.
        return self.filter(ended_at=None, iban=F("member__iban"))


class Mandate(models.Model):
    """A SEPA Core mandate, with all that the member signed. An ended one is kept as proof."""

    class End(models.TextChoices):
        REVOKED = "revoked", _("revoked by the member")
        NEW_IBAN = "new_iban", _("ended by a new IBAN")
        STOPPED = "stopped", _("stopped by staff or the bank")
        LAPSED = "lapsed", _("lapsed after 36 months without a debit")

    member = models.ForeignKey(Member, models.PROTECT, related_name="mandates", verbose_name=_("member"))
    reference = models.CharField(_("mandate reference"), max_length=35, unique=True)
    iban = models.CharField(_("IBAN"), max_length=34, validators=[validate_iban])
    holder = models.CharField(_("account holder"), max_length=70)
    address = models.CharField(_("address of the account holder"), max_length=320)
    creditor_id = models.CharField(_("creditor ID"), max_length=35)
    text = models.TextField(_("signed text"))
    signed_at = models.DateTimeField(_("signed at"), default=timezone.now)
    top_up_ueur = models.BigIntegerField(_("amount of each top-up"))
    last_collected_on = models.DateField(_("last collection"), null=True, blank=True)
    ended_at = models.DateTimeField(_("ended at"), null=True, blank=True)
    end = models.CharField(_("why it ended"), max_length=8, choices=End.choices, blank=True)

    objects: ClassVar[MandateManager] = MandateManager()

    class Meta:
        verbose_name = _("SEPA mandate")
        verbose_name_plural = _("SEPA mandates")
        constraints = [
            models.UniqueConstraint(name="one_open_mandate", fields=["member"], condition=Q(ended_at=None)),
            models.CheckConstraint(name="top_up_is_positive", condition=Q(top_up_ueur__gt=0)),
            models.CheckConstraint(
                name="ended_mandate_has_a_cause",
                condition=Q(ended_at=None, end="") | (Q(ended_at__isnull=False) & ~Q(end="")),
            ),
        ]

    def __str__(self) -> str:
        return self.reference

    @property
    def signed_on(self) -> date:
        return self.signed_at.astimezone(VIENNA).date()

    def has_lapsed(self, day: date) -> bool:
        return day > (self.last_collected_on or self.signed_on) + relativedelta(months=36)


class PayoutRequest(models.Model):
    """A member's wish for a payout. It reserves nothing: what is payable is worked out when it is paid."""

    class State(models.TextChoices):
        OPEN = "open", _("requested")
        PAID = "paid", _("paid out")
        WITHDRAWN = "withdrawn", _("withdrawn")

    member = models.ForeignKey(
        Member, models.PROTECT, related_name="payout_requests", verbose_name=_("member")
    )
    # Without an amount: all that can be paid.
    amount_ueur = models.BigIntegerField(_("amount"), null=True, blank=True)
    state = models.CharField(_("state"), max_length=10, choices=State.choices, default=State.OPEN)
    requested_at = models.DateTimeField(_("requested at"), default=timezone.now)
    closed_at = models.DateTimeField(_("closed at"), null=True, blank=True)

    class Meta:
        verbose_name = _("payout request")
        verbose_name_plural = _("payout requests")
        constraints = [
            models.UniqueConstraint(name="one_open_payout", fields=["member"], condition=Q(state="open")),
            models.CheckConstraint(name="payout_is_positive", condition=Q(amount_ueur__gt=0)),
        ]

    def __str__(self) -> str:
        return f"{self.member}: {self.get_state_display()}"
