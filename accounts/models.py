from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.appendonly import AppendOnly
from members.models import Community, Member
from meteringpoints.models import MeteringPoint


class Account(models.Model):
    """Belongs to a member, to a community or, with neither, to the operator. Positive is a credit."""

    class Kind(models.TextChoices):
        MEMBER = "member", _("member's account")
        # These two only keep count of blocked money, which stays on the member's account.
        BLOCKED = "blocked", _("blocked tax reserve")
        BLOCKED_TOTAL = "blocked_total", _("tax reserve of all members")
        SALES = "sales", _("energy sold to members")
        PURCHASES = "purchases", _("energy bought from members")
        EXTRAS = "extras", _("extra charges")
        POOL = "pool", _("members' pool")
        SERVICE_FEES = "service_fees", _("service fees owed to the IT provider")
        MEMBERSHIP_FEES = "membership_fees", _("membership fees")
        VAT = "vat", _("VAT charged")
        FLAT_RATE = "flat_rate", _("flat rate paid to farmers")
        REVERSE_CHARGE = "reverse_charge", _("reverse-charge VAT owed")
        REVERSE_CHARGE_INPUT = "reverse_charge_input", _("reverse-charge VAT as input tax or cost")
        FUNDS = "funds", _("own funds")
        BANK = "bank", _("bank")
        SUSPENSE = "suspense", _("suspense account")
        BANK_CHARGES = "bank_charges", _("bank charges")
        IN_TRANSIT = "in_transit", _("payouts under way")

    kind = models.CharField(_("kind"), max_length=20, choices=Kind.choices)
    member = models.ForeignKey(
        Member, models.PROTECT, null=True, blank=True, related_name="accounts", verbose_name=_("member")
    )
    community = models.ForeignKey(
        Community, models.PROTECT, null=True, blank=True, related_name="accounts", verbose_name=_("community")
    )
    balance_ueur = models.BigIntegerField(_("balance"), default=0, editable=False)

    class Meta:
        verbose_name = _("account")
        verbose_name_plural = _("accounts")
        constraints = [
            models.CheckConstraint(name="one_owner", condition=Q(member=None) | Q(community=None)),
            models.UniqueConstraint(name="one_per_member", fields=["member", "kind"]),
            models.UniqueConstraint(name="one_per_community", fields=["community", "kind"]),
            models.UniqueConstraint(
                name="one_of_the_operator", fields=["kind"], condition=Q(member=None, community=None)
            ),
        ]

    def __str__(self) -> str:
        owner = self.member or self.community
        return f"{owner}: {self.get_kind_display()}" if owner else self.get_kind_display()


class Entry(AppendOnly):
    """Postings that sum to zero. A later revision of the same cause holds the difference."""

    class Kind(models.TextChoices):
        ENERGY = "energy", _("daily settlement")
        MONTHLY = "monthly", _("monthly settlement")
        ROUNDING = "rounding", _("rounding to the invoice")
        UNBLOCKING = "unblocking", _("release of the tax reserve")
        FEE = "fee", _("membership fee")
        POOL_PAYBACK = "pool_payback", _("pay-back from the pool")
        POOL_PAYMENT = "pool_payment", _("payment from the pool")
        TOP_UP = "top_up", _("top-up")
        OPENING = "opening", _("balance brought along")
        BANK = "bank", _("bank booking")
        MANUAL = "manual", _("manual posting")
        PAYOUT = "payout", _("payout")
        PAYOUT_BACK = "payout_back", _("payout taken back")
        DEBIT_RETURN = "debit_return", _("returned debit")
        RETURN_FEE = "return_fee", _("fee for a returned debit")
        WRITE_OFF = "write_off", _("debt written off")

    OF_A_MONTH = (Kind.ENERGY, Kind.MONTHLY, Kind.ROUNDING)  # what a monthly invoice adds up
    MOST_TEXT = 300

    cause = models.CharField(_("cause"), max_length=100)
    revision = models.PositiveIntegerField(_("revision"))
    kind = models.CharField(_("kind"), max_length=20, choices=Kind.choices)
    day = models.DateField(_("day"))
    community = models.ForeignKey(
        Community, models.PROTECT, null=True, blank=True, db_index=False, verbose_name=_("community")
    )
    text = models.CharField(_("text"), max_length=MOST_TEXT, blank=True)
    recorded_at = models.DateTimeField(_("recorded at"), default=timezone.now)
    recorded_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        db_index=False,
        verbose_name=_("recorded by"),
    )

    class Meta:
        verbose_name = _("ledger entry")
        verbose_name_plural = _("ledger entries")
        constraints = [models.UniqueConstraint(name="one_entry_per_revision", fields=["cause", "revision"])]
        indexes = [models.Index(name="entries_of_a_community", fields=["community", "day"])]

    def __str__(self) -> str:
        return f"{self.day} {self.get_kind_display()}"


class Posting(AppendOnly):
    entry = models.ForeignKey(Entry, models.PROTECT, related_name="postings", verbose_name=_("ledger entry"))
    account = models.ForeignKey(
        Account, models.PROTECT, related_name="postings", db_index=False, verbose_name=_("account")
    )
    # The entry's day again, so that one index serves an account's statement.
    day = models.DateField(_("day"))
    point = models.ForeignKey(
        MeteringPoint, models.PROTECT, null=True, blank=True, db_index=False, verbose_name=_("metering point")
    )
    amount_ueur = models.BigIntegerField(_("amount"))

    class Meta:
        verbose_name = _("posting")
        verbose_name_plural = _("postings")
        indexes = [models.Index(name="postings_of_an_account", fields=["account", "day"])]

    def __str__(self) -> str:
        return f"{self.day} {self.account}"


class ChartAccount(models.Model):
    """Replaces a standard account number in the journal for the tax adviser."""

    class Purpose(models.TextChoices):
        CLEARING = "clearing", _("clearing with the operator")
        SALES = "sales", _("energy sold with VAT")
        SALES_UNTAXED = "sales_untaxed", _("energy sold without VAT")
        PURCHASES = "purchases", _("energy bought from members")
        EXTRAS = "extras", _("extra charges")
        POOL = "pool", _("members' pool")
        SERVICE_FEES = "service_fees", _("service fees owed to the IT provider")
        MEMBERSHIP_FEES = "membership_fees", _("membership fees")
        VAT = "vat", _("VAT charged")
        FLAT_RATE = "flat_rate", _("flat rate paid to farmers")
        REVERSE_CHARGE = "reverse_charge", _("reverse-charge VAT owed")
        REVERSE_CHARGE_INPUT = "reverse_charge_input", _("reverse-charge VAT as input tax or cost")
        FUNDS = "funds", _("own funds")

    purpose = models.CharField(_("used for"), max_length=20, choices=Purpose.choices, unique=True)
    number = models.PositiveIntegerField(_("account number"))
    tax_code = models.PositiveSmallIntegerField(_("tax code for rows with VAT"), default=1)

    class Meta:
        verbose_name = _("account of the journal")
        verbose_name_plural = _("chart of accounts")

    def __str__(self) -> str:
        return f"{self.number} {self.get_purpose_display()}"
