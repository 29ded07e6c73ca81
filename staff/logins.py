"""Log-ins of staff: the first one, invitations and roles."""

import base64
from collections.abc import Collection
from datetime import timedelta
from uuid import uuid4

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.core import signing
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import formats, locks
from core.errors import Refused
from members.mail import queue_mail
from members.models import Community, User
from staff.models import Role

INVITATION_VALID_FOR = timedelta(days=14)
_SALT = "staff.invitation"


def needs_first_user() -> bool:
    return not User.objects.filter(is_staff=True).exists()


def setup_code() -> str:
    """Proves access to the server. Its 80 bits cannot be guessed. It lapses with the first user."""
    digest = salted_hmac("staff.setup", "", algorithm="sha256").digest()
    return formats.in_fours(base64.b32encode(digest[:10]).decode())


def first_user_hint(site_url: str) -> str:
    hint = _("Create the first log-in at %(url)s with the code %(code)s")
    return hint % {"url": site_url.rstrip("/") + reverse("admin-first-user"), "code": setup_code()}


@transaction.atomic
def create_first_user(email: str, password: str, code: str) -> User:
    _lock()
    if not needs_first_user():
        raise Refused(_("The first log-in exists already."))
    if not constant_time_compare(_letters(code), _letters(setup_code())):
        raise Refused(_("The set-up code is wrong."))
    user = _user_at(email)
    user.set_password(password)
    user.save()
    set_role(user, Role.Kind.OPERATOR)
    return user


@transaction.atomic
def invite(email: str, kind: str, communities: Collection[Community], *, all_communities: bool) -> User:
    """A member's log-in at this address becomes staff too, and keeps its password."""
    _lock()
    user = _user_at(email)
    if user.is_staff:
        raise Refused(_("This address belongs to staff already."))
    set_role(user, kind, communities, all_communities=all_communities)
    send_invitation(user)
    return user


def send_invitation(user: User) -> None:
    token = signing.dumps([user.pk, _digest(user)], salt=_SALT)
    path = reverse("admin:index") if user.has_usable_password() else reverse("admin-invitation", args=[token])
    context = {"link": settings.SITE_URL + path, "user": user, "days": INVITATION_VALID_FOR.days}
    queue_mail(f"staff:{uuid4()}", user.email, "login/staff_invitation", context, secret=True)


def invited_user(token: str) -> User | None:
    """Nobody if the link is forged or too old, or once the log-in has a password or is no longer staff."""
    try:
        user_id, digest = signing.loads(token, salt=_SALT, max_age=INVITATION_VALID_FOR)
    except signing.BadSignature:
        return None
    user = User.objects.filter(pk=user_id, is_staff=True, is_active=True).first()
    return user if user and not user.has_usable_password() and _digest(user) == digest else None


@transaction.atomic
def set_role(
    user: User, kind: str, communities: Collection[Community] = (), *, all_communities: bool = False
) -> None:
    _lock()
    if kind == Role.Kind.OPERATOR:
        communities, all_communities = (), True
    else:
        if kind == Role.Kind.STAFF and all_communities:
            raise Refused(_("Who works for all communities is an operator."))
        if bool(communities) == all_communities:
            raise Refused(_("Choose certain communities or, for an auditor, all of them."))
        _keep_an_operator_besides(user)
        user.is_superuser = False
    user.is_staff = user.is_active = True
    user.save()
    values = {"kind": kind, "all_communities": all_communities}
    Role.objects.update_or_create(user=user, defaults=values)[0].communities.set(communities)


@transaction.atomic
def dismiss(user: User) -> None:
    """The log-in stays, since the books name it and it may be a member's too."""
    _lock()
    _keep_an_operator_besides(user)
    Role.objects.filter(user=user).delete()
    user.is_staff = user.is_superuser = False
    user.save()


@transaction.atomic
def reset_second_factor(user: User) -> bool:
    """Removes the app and the recovery codes, and warns their owner. False if there were none."""
    if not Authenticator.objects.filter(user=user).delete()[0]:
        return False
    notice = gettext_lazy("Your two-step log-in has been reset. Please set up your authenticator app again.")
    queue_mail(f"staff:{uuid4()}", user.email, "login/notice", {"notice": notice})
    return True


def _keep_an_operator_besides(user: User) -> None:
    operators = User.objects.filter(
        Q(is_superuser=True) | Q(role__kind=Role.Kind.OPERATOR), is_staff=True, is_active=True
    )
    # One who has not accepted the invitation may never do so.
    others = [each for each in operators if each != user and each.has_usable_password()]
    if user in operators and not others:
        raise Refused(_("This is the last operator who can log in. Appoint another one first."))


def _user_at(email: str) -> User:
    return User.objects.filter(email__iexact=email).first() or User.objects.create_user(email)


def _lock() -> None:
    locks.lock("staff roles")


def _letters(code: str) -> str:
    return "".join(filter(str.isalnum, code)).upper()


def _digest(user: User) -> str:
    return salted_hmac(_SALT, user.email, algorithm="sha256").hexdigest()[:16]
