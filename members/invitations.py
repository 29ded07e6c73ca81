"""Invitations give members who did not sign up online their log-in."""

import hashlib
from dataclasses import dataclass
from datetime import date, timedelta
from uuid import uuid4

from django.conf import settings
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.core import signing
from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from core.errors import Refused
from members import mail
from members.logins import login_for
from members.models import Member, User

VALID_FOR = timedelta(days=14)
_SALT = "portal.invitation"
_TEMPLATE = "login/invitation"


@dataclass(frozen=True)
class Invitation:
    email: str
    members: list[Member]
    needs_password: bool


def without_login(members: QuerySet[Member]) -> QuerySet[Member]:
    no_password = Q(user__is_active=True, user__password__startswith=UNUSABLE_PASSWORD_PREFIX)
    return members.filter(Q(user=None) | no_password, erased_at=None).order_by("pk")


def waiting_at(email: str) -> QuerySet[Member]:
    return without_login(Member.objects.filter(email__iexact=email))


def invite(members: QuerySet[Member], occasion: str) -> list[mail.Mail]:
    """Queue one mail per address that has none for this occasion yet. Returns those that are new."""
    by_address: dict[str, Member] = {}
    for member in without_login(members).exclude(email=""):
        by_address.setdefault(member.email.lower(), member)
    known = set(mails_of(occasion).values_list("key", flat=True))
    composer, mails = mail.Composer(), []
    for email, member in by_address.items():
        if (key := f"invitation:{occasion}:{_digest(email)}") not in known:
            mails.append(composer.compose(key, email, _TEMPLATE, _context(member), member))
            mails[-1].is_secret = True
    mail.queue_all(mails)
    return mails


def invite_member(member: Member, *, today: date) -> bool:
    """False if the member has a log-in, or the address was invited today already."""
    if not member.email:
        raise Refused(_("The member has no e-mail address."))
    return bool(invite(Member.objects.filter(pk=member.pk), str(today)))


def invite_on_request(email: str) -> None:
    if member := waiting_at(email).first():
        mail.queue_mail(f"invitation:{uuid4()}", email, _TEMPLATE, _context(member), member, secret=True)


def mails_of(occasion: str) -> QuerySet[mail.Mail]:
    return mail.Mail.objects.filter(key__startswith=f"invitation:{occasion}:")


def find(token: str) -> Invitation | None:
    """Nothing if the link is forged, too old or used, or if the member's address has changed since."""
    try:
        member_id, digest = signing.loads(token, salt=_SALT, max_age=VALID_FOR)
    except signing.BadSignature:
        return None
    member = without_login(Member.objects.filter(pk=member_id)).first()
    if not member or _digest(email := member.email.lower()) != digest:
        return None
    user = User.objects.filter(email__iexact=email).first()
    return Invitation(email, list(waiting_at(email)), not (user and user.has_usable_password()))


@transaction.atomic
def accept(invitation: Invitation, password: str | None) -> User:
    user = login_for(invitation.email, password)
    for member in invitation.members:
        member.user = user
        member.save(update_fields=["user"])
    return user


def _context(member: Member) -> dict[str, object]:
    token = signing.dumps([member.pk, _digest(member.email.lower())], salt=_SALT)
    return {"link": settings.SITE_URL + reverse("invitation", args=[token]), "days": VALID_FOR.days}


def _digest(email: str) -> str:
    """Stands for the address in links, which end up in servers' logs."""
    return hashlib.sha256(email.encode()).hexdigest()[:24]
