from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from members.models import Community

_HOST = [RegexValidator(r"^[A-Za-z0-9]([A-Za-z0-9.-]*[A-Za-z0-9])?\Z")]
_PORT = [MinValueValidator(1), MaxValueValidator(65535)]
_VERSION = [RegexValidator(r"^\d\d\.\d\d\Z", _("Write it like 01.30, in a set-up file with quotes."))]


class Process(models.TextChoices):
    """By the names that ebUtilities gives them."""

    REGISTER = "EC_REQ_ONL", _("registration")
    REGISTER_WITH_CODE = "EC_REQ_OFF", _("registration with a code")
    DEREGISTER = "CM_REV_SP", _("deregistration")
    CHANGE_FACTOR = "EC_PRTFACT_CHANGE", _("change of factor")
    CHANGE_SHARE = "EC_PRT_CHANGE", _("change of static share")
    DATA = "CR_REQ_PT", _("request for missing data")
    LIST = "EC_PODLIST", _("list of points")
    MEMBER_REVOKES = "CM_REV_CUS", _("revocation by the member")
    GRID_REVOKES = "CM_REV_IMP", _("revocation by the grid operator")


REGISTRATIONS = (Process.REGISTER, Process.REGISTER_WITH_CODE)
REVOCATIONS = (Process.MEMBER_REVOKES, Process.GRID_REVOKES)


class Version(models.Model):
    """What we send in a process, from its first day until the next one. Reading does not depend on it."""

    process = models.CharField(
        _("process"), max_length=17, choices=[each for each in Process.choices if each[0] not in REVOCATIONS]
    )
    first_day = models.DateField(_("first day"))
    process_version = models.CharField(_("process version"), max_length=5, validators=_VERSION)
    schema_set = models.CharField(
        _("schema set"),
        max_length=40,
        validators=[RegexValidator(r"^[A-Z][A-Z0-9_.]*\Z")],
        help_text=_("It opens the mail's subject and the file's name."),
    )
    schema_version = models.CharField(_("schema version"), max_length=5, validators=_VERSION)

    class Meta:
        ordering = ["process", "first_day"]
        verbose_name = _("EDA version")
        verbose_name_plural = _("EDA versions")
        constraints = [models.UniqueConstraint(name="one_eda_version_a_day", fields=["process", "first_day"])]

    def __str__(self) -> str:
        return f"{self.process} {self.process_version}"


class Connection(models.Model):
    """How a community's messages travel. A community without one uses the folders."""

    class Transport(models.TextChoices):
        FOLDERS = "folders", _("inbox and outbox folders")
        MAILBOX = "mailbox", _("mailbox (IMAP and SMTP)")
        MANUAL = "manual", _("upload and download")
        PORTAL = "portal", _("EDA portal only")

    community = models.OneToOneField(
        Community, models.CASCADE, related_name="eda_connection", verbose_name=_("community")
    )
    transport = models.CharField(
        _("transport"), max_length=7, choices=Transport.choices, default=Transport.FOLDERS
    )
    address = models.EmailField(
        _("address of the mailbox"), blank=True, help_text=_("Grid operators are written to at its domain.")
    )
    user = models.CharField(
        _("user name of the mailbox"), max_length=100, blank=True, validators=[RegexValidator(r"^[!-~]+\Z")]
    )
    imap_host = models.CharField(_("IMAP server"), max_length=200, blank=True, validators=_HOST)
    imap_port = models.PositiveIntegerField(_("IMAP port"), default=993, validators=_PORT)
    smtp_host = models.CharField(_("SMTP server"), max_length=200, blank=True, validators=_HOST)
    smtp_port = models.PositiveIntegerField(_("SMTP port"), default=465, validators=_PORT)
    daily_limit = models.PositiveIntegerField(
        _("most mails sent in a day"), default=200, validators=[MinValueValidator(1)]
    )

    class Meta:
        ordering = ["community__code"]
        verbose_name = _("EDA connection")
        verbose_name_plural = _("EDA connections")

    def __str__(self) -> str:
        return f"{self.community.code}: {self.get_transport_display()}"

    def clean(self) -> None:
        if self.transport == self.Transport.MAILBOX and not self.names_mailbox:
            raise ValidationError(_("A mailbox needs its address, user name, IMAP server and SMTP server."))

    @classmethod
    def of(cls, community: Community) -> "Connection":
        return cls.objects.filter(community=community).first() or cls(community=community)

    @property
    def names_mailbox(self) -> bool:
        return all([self.address, self.user, self.imap_host, self.smtp_host])

    @property
    def sends(self) -> bool:
        """Otherwise staff enter the requests in the EDA portal."""
        community = self.community
        return self.transport != self.Transport.PORTAL and bool(community.partner_id and community.ec_id)

    @property
    def password_variable(self) -> str:
        return f"EDA_PASSWORD_{self.community.code.upper().replace('-', '_')}"
