from datetime import timedelta
from functools import cached_property

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from members.models import Community, Member
from membership.data import Package, PointData, from_json
from meteringpoints.models import MeteringPoint
from tariffs.models import Tariff


class Terms(models.Model):
    """A member's point, and the terms of the participation that is to come of it."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"))
    point = models.ForeignKey(MeteringPoint, models.PROTECT, verbose_name=_("metering point"))
    tariff = models.ForeignKey(Tariff, models.PROTECT, null=True, blank=True, verbose_name=_("tariff"))
    factor = models.PositiveSmallIntegerField(_("participation factor in %"), null=True, blank=True)
    static_share_percent = models.DecimalField(
        _("static share in %"), max_digits=7, decimal_places=4, null=True, blank=True
    )
    factor_is_chosen = models.BooleanField(_("factor fixed by the member or staff"), default=False)
    created_at = models.DateTimeField(_("created at"), default=timezone.now)

    class Meta:
        abstract = True


class Enrolment(Terms):
    """The way of one point into one package. Once it is active, its participation holds the terms."""

    class Status(models.TextChoices):
        TOP_UP = "top_up", _("waiting for the top-up")
        SIDE_AGREEMENT = "side_agreement", _("waiting for the side agreement")
        STAFF = "staff", _("being checked")
        WAITING_LIST = "waiting_list", _("on the waiting list")
        BEYOND_QUOTA = "beyond_quota", _("beyond the quota")
        GRID_CONSENT = "grid_consent", _("waiting for consent at the grid operator")
        ACTIVE = "active", _("taking part")
        SUSPENDED = "suspended", _("suspended")
        ENDED = "ended", _("ended")
        REFUSED = "refused", _("not possible")
        REFUNDED = "refunded", _("not possible, and refunded")

    class Hold(models.TextChoices):
        """What staff have to see to. Never shown to the member."""

        ADMISSION = "admission", _("Admit or refuse it.")
        MANY_POINTS = "many_points", _("The member has more points than the form admits by itself.")
        TAKEN = "taken", _("Someone else holds this point or has applied for it.")
        DIRECTION = "direction", _("The point is known with the other direction.")
        NOTICE_PERIOD = "notice_period", _("A notice period has to be agreed.")
        RID = "rid", _("The RID has to be looked up.")
        COMMUNITY = "community", _("The community has to be chosen.")
        TARIFF = "tariff", _("The tariff has to be chosen.")
        STATIC_SHARE = "static_share", _("The static share has to be set.")
        FACTOR = "factor", _("The point's other participations leave no room for this factor.")
        GRID_REFUSED = "grid_refused", _("The grid operator has refused the registration.")

    WAITING = (Status.TOP_UP, Status.SIDE_AGREEMENT, Status.STAFF, Status.WAITING_LIST, Status.BEYOND_QUOTA)
    JOINING = (*WAITING, Status.GRID_CONSENT)
    CLOSED = (Status.ENDED, Status.REFUSED, Status.REFUNDED)

    package = models.CharField(_("package"), max_length=8, choices=Package.choices)
    status = models.CharField(
        _("status"), max_length=14, choices=Status.choices, default=Status.TOP_UP, db_index=True
    )
    community = models.ForeignKey(
        Community, models.PROTECT, null=True, blank=True, verbose_name=_("community")
    )
    # What the member said about the point. The point itself may be someone else's until registration.
    form = models.JSONField(editable=False)
    rid = models.PositiveSmallIntegerField(_("RID"), null=True, blank=True)
    # What all of the member's top-ups together must reach.
    top_ups_ueur = models.BigIntegerField(default=0, editable=False)
    side_agreement_on = models.DateField(_("side agreement signed on"), null=True, blank=True)
    notice_months = models.PositiveSmallIntegerField(_("agreed months of notice"), null=True, blank=True)
    doubts = models.JSONField(default=list, editable=False)  # holds that only an admission by staff lifts
    holds = models.JSONField(default=list, editable=False)  # all holds, as of the last `advance`
    admitted_on = models.DateField(_("admitted on"), null=True, blank=True)
    decided_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, verbose_name=_("decided by")
    )
    reason = models.TextField(_("reason"), blank=True)
    refund_due = models.BooleanField(_("refund due"), default=False)

    class Meta:
        ordering = ["id"]
        default_related_name = "enrolments"
        verbose_name = _("enrolment")
        verbose_name_plural = _("enrolments")
        constraints = [
            models.UniqueConstraint(
                name="one_running_enrolment",
                fields=["member", "point", "community"],
                condition=~Q(status__in=["ended", "refused", "refunded"]),
            )
        ]

    def __str__(self) -> str:
        return f"{self.point}, {self.get_package_display()}"

    @cached_property
    def data(self) -> PointData:
        return from_json(self.form, PointData)

    @property
    def needs_side_agreement(self) -> bool:
        plant = self.data
        return plant.feeds_in and (plant.full_feed_in or not plant.runs_plant) and not self.side_agreement_on

    @property
    def hold_labels(self) -> list[str]:
        return [str(self.Hold(hold).label) for hold in self.holds]

    @property
    def to_do(self) -> list[str]:
        """All that staff have to see to, also what the status does not show yet."""
        unsigned = self.status in self.WAITING and self.needs_side_agreement
        others = {
            _("The side agreement has to be signed."): unsigned,
            _("The top-up is to be refunded."): self.refund_due,
        }
        return [*self.hold_labels, *(str(text) for text, applies in others.items() if applies)]


class GridRequest(Terms):
    """Something that the grid operator has to carry out. Participations change only when it is confirmed."""

    class Kind(models.TextChoices):
        REGISTER = "register", _("registration")
        DEREGISTER = "deregister", _("deregistration")
        CHANGE_FACTOR = "change_factor", _("change of factor")
        CHANGE_SHARE = "change_share", _("change of static share")

    class State(models.TextChoices):
        OPEN = "open", _("not sent yet")
        SENT = "sent", _("sent to the grid operator")
        CONFIRMED = "confirmed", _("confirmed")
        REFUSED = "refused", _("refused")
        WITHDRAWN = "withdrawn", _("withdrawn")

    class Cause(models.TextChoices):
        JOINING = "joining", _("joining")
        NOTICE = "notice", _("notice to leave")
        SUSPENSION = "suspension", _("suspension")
        READMISSION = "readmission", _("readmission")
        REVOCATION = "revocation", _("revocation at the grid operator")
        CHANGE = "change", _("change of terms")

    PENDING = (State.OPEN, State.SENT)
    # Grid operators take a registration or deregistration only shortly before its day.
    LEAD = timedelta(days=7)

    kind = models.CharField(_("kind"), max_length=13, choices=Kind.choices)
    cause = models.CharField(_("cause"), max_length=11, choices=Cause.choices)
    state = models.CharField(
        _("status"), max_length=9, choices=State.choices, default=State.OPEN, db_index=True
    )
    community = models.ForeignKey(Community, models.PROTECT, verbose_name=_("community"))
    enrolment = models.ForeignKey(
        Enrolment, models.PROTECT, null=True, blank=True, verbose_name=_("enrolment")
    )
    # Both days are the last one of a deregistration, and otherwise the first one with the new terms.
    wanted_day = models.DateField(_("wanted day"))
    confirmed_day = models.DateField(_("confirmed day"), null=True, blank=True)
    not_before = models.DateField(_("not to be sent before"))
    waits_for = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="followers", verbose_name=_("waits for")
    )
    consent_id = models.CharField(_("consent ID"), max_length=35, blank=True)
    reason = models.TextField(_("reason"), blank=True)
    requested_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, verbose_name=_("requested by")
    )

    class Meta:
        ordering = ["id"]
        default_related_name = "grid_requests"
        verbose_name = _("request to the grid operator")
        verbose_name_plural = _("requests to the grid operator")
        constraints = [
            models.UniqueConstraint(
                name="one_pending_request",
                fields=["point", "community", "kind", "cause"],
                condition=Q(state__in=["open", "sent"]),
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.point}, {self.community.code}"

    @property
    def is_held(self) -> bool:
        return self.waits_for is not None and self.waits_for.state != self.State.CONFIRMED
