from datetime import date

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from members.models import Community, Member


class TokenQuerySet(models.QuerySet["Token"]):
    def in_force(self, today: date) -> "TokenQuerySet":
        return self.filter(Q(last_day=None) | Q(last_day__gte=today), revoked_at=None)


class Token(models.Model):
    """Reaches all communities, the listed ones, or one member. Its secret is stored nowhere."""

    name = models.CharField(_("name"), max_length=60)
    prefix = models.CharField(_("begins with"), max_length=12, unique=True, editable=False)
    sha256 = models.CharField(max_length=64, unique=True, editable=False)
    can_write = models.BooleanField(_("may make changes"), default=False)
    # A flag of its own, so that a token whose last community is deleted reaches nothing.
    reaches_all = models.BooleanField(_("for all communities"), default=False)
    communities = models.ManyToManyField(
        Community, blank=True, related_name="+", verbose_name=_("communities")
    )
    member = models.ForeignKey(
        Member, models.CASCADE, null=True, blank=True, related_name="api_tokens", verbose_name=_("member")
    )
    last_day = models.DateField(_("last day"), null=True, blank=True)
    # Postings, decisions and the history name a log-in. A token that writes has one that nobody can use.
    actor = models.OneToOneField(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, editable=False, related_name="api_token"
    )
    created_at = models.DateTimeField(_("created at"), default=timezone.now, editable=False)
    # None if it was made in the terminal. Deleting the owner must not leave such a token behind.
    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.CASCADE,
        null=True,
        editable=False,
        related_name="+",
        verbose_name=_("token's owner"),
    )
    last_used_at = models.DateTimeField(_("last used at"), null=True, editable=False)
    revoked_at = models.DateTimeField(_("revoked at"), null=True, editable=False)

    objects = TokenQuerySet.as_manager()

    class Meta:
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")
        constraints = [
            models.CheckConstraint(
                name="members_token_only_reads",
                condition=Q(member=None) | Q(can_write=False, reaches_all=False),
                violation_error_message=_("A member's token only reads that member's data."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.prefix})"

    @property
    def reach(self) -> str:
        if self.member:
            return f"{_('member')} {self.member.number}"
        codes = (each.code for each in self.communities.all())
        return str(_("for all communities")) if self.reaches_all else ", ".join(codes)


class Answer(models.Model):
    """What a write with an idempotency key was answered."""

    token = models.ForeignKey(Token, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=200)
    fingerprint = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField(default=0)
    body = models.TextField(blank=True)
    given_at = models.DateTimeField(db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_answer_per_key", fields=["token", "key"])]
