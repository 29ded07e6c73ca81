from decimal import Decimal
from typing import Any, ClassVar

from django.contrib.auth.models import AbstractBaseUser, BaseUserManager, PermissionsMixin
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrPromise

from core.errors import Refused
from core.identifiers import validate_iban, validate_uid


class UserManager(BaseUserManager["User"]):
    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email__iexact=username)

    def create_user(self, email: str, password: str | None = None, **fields: Any) -> "User":
        user = self.model(email=email.strip().lower(), **fields)
        user.set_password(password)
        user.save()
        return user

    def create_superuser(self, email: str, password: str | None = None, **fields: Any) -> "User":
        return self.create_user(email, password, is_staff=True, is_superuser=True, **fields)


class User(AbstractBaseUser, PermissionsMixin):
    """A log-in, of a member or of staff."""

    email = models.EmailField(_("e-mail address"), unique=True)
    is_active = models.BooleanField(_("may log in"), default=True)
    is_staff = models.BooleanField(_("staff"), default=False)
    created_at = models.DateTimeField(_("created at"), default=timezone.now, editable=False)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "email"
    EMAIL_FIELD = "email"

    class Meta:
        verbose_name = _("log-in")
        verbose_name_plural = _("log-ins")
        constraints = [models.UniqueConstraint(Lower("email"), name="one_user_per_email")]


class Party(models.Model):
    """Someone who is named on documents."""

    name = models.CharField(_("name"), max_length=200)
    street = models.CharField(_("street and number"), max_length=200)
    postcode = models.CharField(_("postcode"), max_length=10)
    town = models.CharField(_("town"), max_length=100)
    email = models.EmailField(_("e-mail address"), blank=True)
    phone = models.CharField(_("phone"), max_length=40, blank=True)
    uid = models.CharField(_("UID"), max_length=16, blank=True, validators=[validate_uid])
    register_number = models.CharField(_("register number"), max_length=30, blank=True)
    iban = models.CharField(_("IBAN"), max_length=34, blank=True, validators=[validate_iban])
    # Banks compare the payee's name with the IBAN, and it can differ from the party's name.
    account_holder = models.CharField(_("account holder"), max_length=70, blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


def _euros(label: StrPromise, default: int) -> models.DecimalField:
    return models.DecimalField(
        label, max_digits=7, decimal_places=2, default=Decimal(default), validators=[MinValueValidator(0)]
    )


class Operator(Party):
    """The one body that holds all members' money in trust."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    first_top_up_eur = _euros(_("first top-up in EUR"), 50)
    larger_top_up_eur = _euros(_("larger first top-up to choose, in EUR"), 100)
    included_points = models.PositiveSmallIntegerField(_("points covered by the first top-up"), default=3)
    extra_point_eur = _euros(_("top-up per further point in EUR"), 25)
    most_extra_points = models.PositiveSmallIntegerField(_("further points without a check"), default=5)
    beg_quota = models.PositiveIntegerField(_("most members with the Austria package"), null=True, blank=True)
    regional_factor = models.PositiveSmallIntegerField(
        _("EEG's factor in % for a point in both packages"),
        default=50,
        validators=[MinValueValidator(1), MaxValueValidator(99)],
    )
    admits_automatically = models.BooleanField(_("admit without waiting for staff"), default=False)
    confirm_within_days = models.PositiveSmallIntegerField(
        _("days to confirm an application"), default=14, validators=[MinValueValidator(1)]
    )
    first_member_number = models.PositiveIntegerField(_("lowest new member number"), default=1001)
    closes_automatically = models.BooleanField(_("close months at night"), default=True)
    close_after_days = models.PositiveSmallIntegerField(
        _("days to wait after a month's end"), default=5, validators=[MaxValueValidator(90)]
    )
    ask_after_days = models.PositiveSmallIntegerField(
        _("days until missing values are asked for"),
        default=3,
        validators=[MinValueValidator(1), MaxValueValidator(30)],
    )
    staff_need_totp = models.BooleanField(
        _("staff must use an authenticator app"), default=False, db_default=False
    )

    class Meta:
        verbose_name = _("operator")
        verbose_name_plural = _("operators")
        constraints = [models.CheckConstraint(name="one_operator", condition=Q(id=1))]


class Association(Party):
    """A state's association, which has one branch club per substation."""

    code = models.SlugField(_("code"), max_length=30, unique=True)

    class Meta:
        verbose_name = _("association")
        verbose_name_plural = _("associations")


class CommunityManager(models.Manager["Community"]):
    def by_code(self, code: str) -> "Community":
        if community := self.filter(code__iexact=code.strip()).first():
            return community
        known = ", ".join(self.values_list("code", flat=True)[:10]) or "–"
        raise Refused(
            gettext("There is no community “%(code)s”. Known codes: %(known)s")
            % {"code": code, "known": known}
        )


class Community(Party):
    """A legal person with its own VAT status, number series and books."""

    class Kind(models.TextChoices):
        EEG = "eeg", _("EEG (regional)")
        BEG = "beg", _("BEG (all of Austria)")

    class Allocation(models.TextChoices):
        OPERATOR = "operator", _("the grid operator's figures")
        OWN = "own", _("our own calculation")

    class Distribution(models.TextChoices):
        DYNAMIC = "dynamic", _("dynamic")
        STATIC = "static", _("static")

    code = models.SlugField(_("code"), max_length=30, unique=True)
    kind = models.CharField(_("kind"), max_length=3, choices=Kind.choices)
    association = models.ForeignKey(
        Association,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="clubs",
        verbose_name=_("association"),
    )
    grid_operator = models.CharField(
        _("grid operator"), max_length=8, blank=True, validators=[RegexValidator(r"^AT\d{6}\Z")]
    )
    rid = models.PositiveSmallIntegerField(_("RID"), null=True, blank=True)
    is_active = models.BooleanField(_("has started"), default=True)
    partner_id = models.CharField(
        _("market partner ID"), max_length=8, blank=True, validators=[RegexValidator(r"^[A-Z]{2}\d{6}\Z")]
    )
    ec_id = models.CharField(
        _("community ID"), max_length=33, blank=True, validators=[RegexValidator(r"^AT[0-9A-Z]{31}\Z")]
    )
    allocation = models.CharField(
        _("billed figures"), max_length=8, choices=Allocation.choices, default=Allocation.OPERATOR
    )
    distribution = models.CharField(
        _("allocation model"), max_length=7, choices=Distribution.choices, default=Distribution.DYNAMIC
    )
    levy_notified_on = models.DateField(
        _("levy exemption notified to the tax office on"), null=True, blank=True
    )

    objects: ClassVar[CommunityManager] = CommunityManager()

    class Meta:
        ordering = ["code"]
        verbose_name = _("community")
        verbose_name_plural = _("communities")
        constraints = [
            models.UniqueConstraint(
                Lower("code"),
                name="one_community_per_code",
                violation_error_message=_("Another community has this code."),
            ),
            models.UniqueConstraint(
                name="one_club_per_rid",
                fields=["grid_operator", "rid"],
                condition=Q(rid__isnull=False),
                violation_error_message=_("Another branch club has this RID at this grid operator."),
            ),
            models.UniqueConstraint(
                name="one_community_per_ec_id",
                fields=["ec_id"],
                condition=~Q(ec_id=""),
                violation_error_message=_("Another community has this community ID."),
            ),
            models.CheckConstraint(
                name="rid_needs_eeg_and_grid_operator",
                condition=Q(rid=None) | (Q(kind="eeg") & ~Q(grid_operator="")),
                violation_error_message=_("Only an EEG has a RID, and it needs its grid operator."),
            ),
        ]


class VatStatus(models.Model):
    """Holds from its first day until the community's next one."""

    class Status(models.TextChoices):
        EXEMPT = "exempt", _("exempt as a small business")
        LIABLE = "liable", _("liable to VAT")

    community = models.ForeignKey(
        Community, models.CASCADE, related_name="vat_statuses", verbose_name=_("community")
    )
    first_day = models.DateField(_("first day"))
    status = models.CharField(_("VAT status"), max_length=6, choices=Status.choices)

    class Meta:
        ordering = ["first_day"]
        verbose_name = _("VAT status")
        verbose_name_plural = _("VAT statuses")
        constraints = [
            models.UniqueConstraint(name="one_vat_status_a_day", fields=["community", "first_day"])
        ]

    def __str__(self) -> str:
        return f"{self.first_day}: {self.get_status_display()}"


class Member(Party):
    number = models.CharField(_("member number"), max_length=20, unique=True)
    # One person may look after several memberships, such as a household and a farm.
    user = models.ForeignKey(
        User, models.SET_NULL, null=True, blank=True, related_name="members", verbose_name=_("log-in")
    )
    # Documents show `name`. These are its parts, where they are known.
    company = models.CharField(_("company or municipality"), max_length=200, blank=True)
    first_name = models.CharField(_("first name"), max_length=100, blank=True)
    last_name = models.CharField(_("last name"), max_length=100, blank=True)
    born_on = models.DateField(_("date of birth"), null=True, blank=True)
    by_post = models.BooleanField(_("gets documents by post"), default=False)
    left_on = models.DateField(_("left on"), null=True, blank=True)
    erased_at = models.DateTimeField(_("erased at"), null=True, blank=True)

    class Meta:
        verbose_name = _("member")
        verbose_name_plural = _("members")

    def __str__(self) -> str:
        return f"{self.number} {self.name}"
