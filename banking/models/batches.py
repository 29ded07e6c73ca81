from datetime import date, timedelta

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from banking.bankdays import add_banking_days
from banking.models.mandates import Mandate, PayoutRequest
from banking.models.statements import BankLine
from members.models import Community, Member


class Batch(models.Model):
    """One SEPA order: drafted, released as a file, and settled by the statement."""

    class Kind(models.TextChoices):
        PAYOUTS = "payouts", _("payouts")
        DEBITS = "debits", _("direct debits")

    class State(models.TextChoices):
        DRAFT = "draft", _("draft to review")
        RELEASED = "released", _("released for the bank")
        SETTLED = "settled", _("booked by the bank")
        CANCELLED = "cancelled", _("called off")

    # A debit reaches the bank at most this long, and at least this many banking days, before it is due.
    MOST_AHEAD, LEAD_BANKING_DAYS = timedelta(days=14), 2

    kind = models.CharField(_("kind"), max_length=7, choices=Kind.choices)
    state = models.CharField(_("state"), max_length=9, choices=State.choices, default=State.DRAFT)
    message_id = models.CharField(_("ID of the order"), max_length=35, unique=True)
    drafted_on = models.DateField(_("drafted on"))
    released_on = models.DateField(_("released on"), null=True, blank=True)
    released_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("released by"),
    )
    due_on = models.DateField(_("day of execution"), null=True, blank=True)
    iban = models.CharField(_("own IBAN"), max_length=34, blank=True)
    sha256 = models.CharField("SHA-256", max_length=64, blank=True)

    class Meta:
        verbose_name = _("SEPA batch")
        verbose_name_plural = _("SEPA batches")

    def __str__(self) -> str:
        return self.message_id

    @property
    def collects(self) -> bool:
        return self.kind == self.Kind.DEBITS

    @property
    def file_name(self) -> str:
        return f"{self.message_id}.xml"

    @property
    def submit_from(self) -> date | None:
        if not (self.released_on and self.due_on):
            return None
        return max(self.released_on, self.due_on - self.MOST_AHEAD)

    @property
    def submit_by(self) -> date | None:
        return self.due_on and add_banking_days(self.due_on, -self.LEAD_BANKING_DAYS if self.collects else 0)


class BatchItem(models.Model):
    """A payment to or from a member, to a community or, with neither, to the IT provider."""

    class Purpose(models.TextChoices):
        REQUEST = "request", _("payout on request")
        REGULAR = "regular", _("credit above the threshold")
        REFUND = "refund", _("Refund of the top-up")
        FINAL = "final", _("payout after leaving")
        COMMUNITY = "community", _("community's share")
        PROVIDER = "provider", _("IT provider's fees")
        TOP_UP = "top_up", _("top-up by direct debit")

    class State(models.TextChoices):
        DRAFTED = "drafted", _("in the draft")
        LEFT_OUT = "left_out", _("left out")
        UNDER_WAY = "under_way", _("under way")
        SETTLED = "settled", _("booked by the bank")
        RETURNED = "returned", _("came back")
        CANCELLED = "cancelled", _("called off")

    OPEN = (State.DRAFTED, State.UNDER_WAY)
    COUNTED = (*OPEN, State.SETTLED, State.RETURNED)

    batch = models.ForeignKey(Batch, models.PROTECT, related_name="items", verbose_name=_("SEPA batch"))
    purpose = models.CharField(_("purpose"), max_length=9, choices=Purpose.choices)
    state = models.CharField(
        _("state"), max_length=9, choices=State.choices, default=State.DRAFTED, db_index=True
    )
    member = models.ForeignKey(
        Member, models.PROTECT, null=True, blank=True, related_name="batch_items", verbose_name=_("member")
    )
    community = models.ForeignKey(
        Community, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("community")
    )
    name = models.CharField(_("account holder"), max_length=70, blank=True)
    iban = models.CharField(_("IBAN"), max_length=34, blank=True)
    amount_ueur = models.BigIntegerField(_("amount"))
    # The provider's amount, as triples of a community's id, its service fees and the VAT on top of them.
    shares = models.JSONField(default=list, editable=False)
    request = models.ForeignKey(PayoutRequest, models.SET_NULL, null=True, editable=False, related_name="+")
    mandate = models.ForeignKey(Mandate, models.SET_NULL, null=True, editable=False, related_name="+")
    sequence = models.CharField(_("first or recurring debit"), max_length=4, blank=True)
    # Only what went into the file has one.
    end_to_end_id = models.CharField(_("end-to-end ID"), max_length=35, blank=True, db_index=True)
    note = models.TextField(_("note"), blank=True)
    booked_by = models.ForeignKey(BankLine, models.PROTECT, null=True, editable=False, related_name="+")
    # A return can be read before the booking that it takes back. The item stays under way until then.
    returned_by = models.ForeignKey(BankLine, models.PROTECT, null=True, editable=False, related_name="+")

    class Meta:
        ordering = ["id"]
        verbose_name = _("payment in a batch")
        verbose_name_plural = _("payments in a batch")
        constraints = [
            models.CheckConstraint(
                name="payment_is_positive", condition=Q(amount_ueur__gt=0) | Q(state="left_out")
            ),
            models.UniqueConstraint(
                name="one_debit_under_way",
                fields=["member"],
                condition=Q(purpose="top_up", state="under_way"),
            ),
        ]

    def __str__(self) -> str:
        return str(self.member or self.community or self.name or self.get_purpose_display())

    @property
    def collects(self) -> bool:
        return self.purpose == self.Purpose.TOP_UP

    @property
    def party(self) -> tuple[int | None, int | None]:
        return self.member_id, self.community_id

    @property
    def line_ueur(self) -> int:
        """The amount as the statement shows it."""
        return self.amount_ueur if self.collects else -self.amount_ueur
