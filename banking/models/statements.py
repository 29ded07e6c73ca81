from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Entry
from core import formats
from core.identifiers import validate_iban
from members.models import Community, Member, Operator


class BankAccount(models.Model):
    """An account of the operator besides the one that its own IBAN names."""

    iban = models.CharField(_("IBAN"), max_length=34, unique=True, validators=[validate_iban])
    name = models.CharField(_("name"), max_length=70, blank=True)

    class Meta:
        verbose_name = _("further bank account")
        verbose_name_plural = _("further bank accounts")

    def __str__(self) -> str:
        return self.iban

    @classmethod
    def own_ibans(cls) -> list[str]:
        """All accounts of the operator, the main one first."""
        main = Operator.objects.exclude(iban="").values_list("iban", flat=True)
        return list(dict.fromkeys([*main, *cls.objects.order_by("pk").values_list("iban", flat=True)]))


class ColumnMapping(models.Model):
    """How to read another bank's CSV. Each field but the name holds the heading of a column."""

    name = models.CharField(_("name"), max_length=70, unique=True)
    day = models.CharField(_("booking day"), max_length=100)
    amount = models.CharField(_("amount, with its sign or of money in"), max_length=100)
    amount_out = models.CharField(_("amount of money out, if apart"), max_length=100, blank=True)
    direction = models.CharField(_("debit or credit mark, if apart"), max_length=100, blank=True)
    currency = models.CharField(_("currency"), max_length=100, blank=True)
    own_iban = models.CharField(_("own IBAN"), max_length=100, blank=True)
    partner_name = models.CharField(_("payer or payee"), max_length=100, blank=True)
    partner_iban = models.CharField(_("IBAN of payer or payee"), max_length=100, blank=True)
    text = models.CharField(_("remittance text"), max_length=100, blank=True)
    reference = models.CharField(_("payer's reference"), max_length=100, blank=True)
    bank_reference = models.CharField(_("bank's reference"), max_length=100, blank=True)

    class Meta:
        verbose_name = _("column mapping")
        verbose_name_plural = _("column mappings")

    def __str__(self) -> str:
        return self.name

    @classmethod
    def column_keys(cls) -> list[str]:
        return [field.name for field in cls._meta.concrete_fields if field.name not in ("id", "name")]

    @property
    def headings(self) -> dict[str, str]:
        return {key: heading for key in self.column_keys() if (heading := getattr(self, key))}


class Statement(models.Model):
    """What one file says of one account. A file can hold several."""

    file_name = models.CharField(_("file"), max_length=255)
    sha256 = models.CharField("SHA-256", max_length=64)
    position = models.PositiveIntegerField(_("position in the file"))
    layout = models.CharField(_("file format"), max_length=70)
    iban = models.CharField(_("own IBAN"), max_length=34)
    number = models.CharField(_("statement number"), max_length=35, blank=True)
    first_day = models.DateField(_("first day"), null=True, blank=True)
    last_day = models.DateField(_("last day"), null=True, blank=True)
    opening_ueur = models.BigIntegerField(_("opening balance"), null=True, blank=True)
    closing_ueur = models.BigIntegerField(_("closing balance"), null=True, blank=True)
    imported_at = models.DateTimeField(_("imported at"), default=timezone.now)
    imported_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, verbose_name=_("imported by")
    )

    class Meta:
        verbose_name = _("bank statement")
        verbose_name_plural = _("bank statements")
        constraints = [models.UniqueConstraint(name="one_import_per_file", fields=["sha256", "position"])]

    def __str__(self) -> str:
        return self.file_name


class BankLine(models.Model):
    """An entry that the bank booked, or one item of such an entry. Money in is positive."""

    class State(models.TextChoices):
        WAITING = "waiting", _("on the suspense account")
        MATCHED = "matched", _("matched to a member")
        SETTLED = "settled", _("belongs to a SEPA order")
        ASSIGNED = "assigned", _("assigned by staff")
        # Lines in these three states stand in no account.
        SPLIT = "split", _("booked as its items")
        HELD = "held", _("perhaps a duplicate")
        DUPLICATE = "duplicate", _("dropped as a duplicate")

    POSTED = (State.WAITING, State.MATCHED, State.SETTLED, State.ASSIGNED)

    statement = models.ForeignKey(
        Statement, models.PROTECT, related_name="lines", verbose_name=_("bank statement")
    )
    batch = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="items", verbose_name=_("item of")
    )
    iban = models.CharField(_("own IBAN"), max_length=34)
    day = models.DateField(_("booking day"))
    amount_ueur = models.BigIntegerField(_("amount"))
    partner_name = models.TextField(_("payer or payee"), blank=True)
    partner_iban = models.TextField(_("IBAN of payer or payee"), blank=True)
    text = models.TextField(_("remittance text"), blank=True)
    reference = models.TextField(_("payer's reference"), blank=True)
    bank_reference = models.TextField(_("bank's reference"), blank=True)
    end_to_end_id = models.TextField(_("end-to-end ID"), blank=True)
    mandate_id = models.TextField(_("mandate reference"), blank=True)
    # The PmtInfId, and the MsgId, of the order that the line comes from.
    payment_info_id = models.TextField(_("ID of the batch"), blank=True)
    message_id = models.TextField(_("ID of the order"), blank=True)
    is_return = models.BooleanField(_("returned or reversed"), default=False)
    return_reason = models.TextField(_("return reason"), blank=True)
    # Both without a sign. The booked amount may or may not include the fee.
    instructed_ueur = models.BigIntegerField(_("original amount"), null=True, blank=True)
    fee_ueur = models.BigIntegerField(_("bank's fee"), default=0)

    state = models.CharField(_("state"), max_length=10, choices=State.choices, db_index=True)
    note = models.TextField(_("note"), blank=True)
    member = models.ForeignKey(
        Member, models.PROTECT, null=True, blank=True, related_name="bank_lines", verbose_name=_("member")
    )
    community = models.ForeignKey(
        Community, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("community")
    )
    resembles = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("resembles")
    )
    # The posting that may be, or that staff have said is, this same money.
    posted_by_hand = models.OneToOneField(
        Entry, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("manual posting")
    )

    class Meta:
        verbose_name = _("bank line")
        verbose_name_plural = _("bank lines")
        indexes = [models.Index(name="lines_of_an_account", fields=["iban", "day"])]

    def __str__(self) -> str:
        amount = formats.ueur(self.amount_ueur)
        return f"{formats.day(self.day)} {amount} {self.partner_name}".strip()

    @property
    def cause(self) -> str:
        return f"bank:{self.pk}"
