from functools import cached_property

import msgspec
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from allocation.models import Gift
from core.appendonly import AppendOnly
from core.spans import Span
from invoices.models import Document
from members.models import Community, Member
from meteringpoints.models import MeteringPoint
from tariffs.charges import Terms


class StoredTerms(AppendOnly):
    """Terms that days were priced by. Days that share them share the row."""

    sha256 = models.CharField(max_length=64, unique=True)
    snapshot = models.TextField()

    @cached_property
    def terms(self) -> Terms:
        return msgspec.json.decode(self.snapshot, type=Terms)


class DayCharge(models.Model):
    """What a participation came to on one day, or why it must wait. Settlement rewrites these rows."""

    class State(models.TextChoices):
        POSTED = "posted", _("posted")
        MONTHLY = "monthly", _("posted when the month is closed")
        MISSING = "missing", _("values are missing")
        PREVIEW = "preview", _("values are provisional or implausible")
        WAITING = "waiting", _("waits for other points' values")
        NO_SHEET = "no_sheet", _("the tariff has no sheet for this day")
        NO_MARKET_PRICE = "no_market_price", _("the quarter's market price is not entered")
        NO_ZERO_SHEET = "no_zero_sheet", _("the gift has no Zero sheet for this day")
        NO_VAT_STATUS = "no_vat_status", _("the community has no VAT status for this day")

    BILLABLE = (State.POSTED, State.MONTHLY)

    community = models.ForeignKey(Community, models.PROTECT, db_index=False)
    day = models.DateField()
    point = models.ForeignKey(MeteringPoint, models.PROTECT, db_index=False)
    member = models.ForeignKey(Member, models.PROTECT, db_index=False)
    state = models.CharField(max_length=15, choices=State.choices)
    terms = models.ForeignKey(StoredTerms, models.PROTECT, null=True, db_index=False)
    measured_ukwh = models.BigIntegerField()
    shared_ukwh = models.BigIntegerField()
    gifted_ukwh = models.BigIntegerField()
    amount_ueur = models.BigIntegerField()  # gross; positive is the member's credit

    class Meta:
        constraints = [models.UniqueConstraint(name="one_charge_a_day", fields=["community", "day", "point"])]
        indexes = [
            models.Index(name="charges_of_a_member", fields=["member", "day"]),
            models.Index(
                name="waiting_charges",
                fields=["community", "day"],
                condition=~Q(state__in=["posted", "monthly"]),
            ),
        ]


class BillingMonth(models.Model):
    """Closed while every member is invoiced and no day has been settled again since."""

    community = models.ForeignKey(Community, models.PROTECT, related_name="months", db_index=False)
    month = models.DateField()
    is_closed = models.BooleanField(default=False)
    # A close has run since the last settlement, so another would hold back the same members.
    was_tried = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_billing_month", fields=["community", "month"])]


class Closing(models.Model):
    """A member's month is invoiced: up to this entry, its postings equal its documents."""

    community = models.ForeignKey(Community, models.PROTECT, db_index=False)
    month = models.DateField()
    member = models.ForeignKey(Member, models.PROTECT, related_name="closings")
    last_entry_id = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_closing", fields=["community", "month", "member"])]


class ClosedYear(models.Model):
    """The year's tax reserve is released, and stays so through later corrections."""

    community = models.ForeignKey(Community, models.PROTECT, db_index=False)
    year = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_closed_year", fields=["community", "year"])]


class FeeCharge(models.Model):
    """What one community has charged for a point on one day, and the latest document for it."""

    community = models.ForeignKey(Community, models.PROTECT, db_index=False)
    member = models.ForeignKey(Member, models.PROTECT, db_index=False)
    point = models.ForeignKey(MeteringPoint, models.PROTECT, db_index=False)
    day = models.DateField()
    total_ueur = models.BigIntegerField()
    document = models.OneToOneField(Document, models.PROTECT)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_fee_charge", fields=["member", "point", "day", "community"])
        ]


class GiftWish(Span):
    """A recipient as the giver named it, whether or not such a point exists. See `billing.wishes`."""

    member = models.ForeignKey(Member, models.PROTECT, related_name="gift_wishes")
    producer = models.ForeignKey(MeteringPoint, models.PROTECT, related_name="+")
    recipient = models.CharField(max_length=33)


class WishedGift(models.Model):
    """Marks a gift that follows from wishes. The giver never sees it, since it tells who takes part."""

    gift = models.OneToOneField(Gift, models.CASCADE, related_name="wished")


class ErasureRequest(models.Model):
    """An erasure that was asked for while something stood in its way."""

    member = models.OneToOneField(Member, models.PROTECT, related_name="+", verbose_name=_("member"))
    requested_at = models.DateTimeField(_("requested at"))

    class Meta:
        verbose_name = _("request for erasure")
        verbose_name_plural = _("requests for erasure")

    def __str__(self) -> str:
        return str(self.member)


class CreditEpisode(models.Model):
    """A spell of low credit, from its reminder until the account has recovered. See `billing.guard`."""

    class State(models.TextChoices):
        REMINDED = "reminded", _("reminded")
        SUSPENSION_DUE = "suspension_due", _("suspension waits for staff")
        SPARED = "spared", _("not suspended this time")
        SUSPENDED = "suspended", _("suspended")
        READMISSION_DUE = "readmission_due", _("readmission waits for staff")
        # Until the grid operator has answered a suspension that was sent, and can be asked to undo it.
        READMITTING = "readmitting", _("being readmitted")
        DEBT = "debt", _("left with a debt")
        OVER = "over", _("over")

    CUT_OFF = (State.SUSPENDED, State.READMISSION_DUE)
    FOR_STAFF = (State.SUSPENSION_DUE, State.READMISSION_DUE, State.DEBT)

    member = models.ForeignKey(
        Member, models.PROTECT, related_name="credit_episodes", verbose_name=_("member")
    )
    state = models.CharField(_("state"), max_length=15, choices=State.choices, db_index=True)
    reminded_on = models.DateField(_("reminded on"))
    suspended_on = models.DateField(_("suspended on"), null=True, blank=True)
    ended_on = models.DateField(_("over since"), null=True, blank=True)
    # What was left at the reminder, and the daily cost then or, once suspended, at the suspension.
    left_ueur = models.BigIntegerField(editable=False)
    daily_cost_ueur = models.BigIntegerField(editable=False)
    decided_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, verbose_name=_("decided by")
    )

    class Meta:
        verbose_name = _("case of low credit")
        verbose_name_plural = _("cases of low credit")
        constraints = [
            models.UniqueConstraint(name="one_open_episode", fields=["member"], condition=~Q(state="over"))
        ]

    def __str__(self) -> str:
        return str(self.member)
